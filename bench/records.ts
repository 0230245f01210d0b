export const PLANS = ['free', 'team', 'enterprise'] as const;
export const HANDLE = /^[a-z][a-z\d_]+$/;

/** The attributes that `invalidRecord` spoils, in the order of the model. */
export const SPOILED = ['name', 'email', 'age'];

export type SignUpData = ReturnType<typeof validRecord>;

const NAMES = ['Ada Lovelace', 'Émile Baudot', 'Sofya Kovalevskaya', 'Al-Khwarizmi', 'Grace Hopper'];

/** No two indexes give the same record. */
export function validRecord(index: number) {
  return {
    name: `${NAMES[index % NAMES.length]} ${index}`,
    bio: `Member number ${index}, who writes ${'a little '.repeat(1 + (index % 7))}about databases.`,
    handle: `member_${index.toString(36)}`,
    email: `member.${index}@mail${index % 97}.example.com`,
    website: `https://site${index % 89}.example.org/people/${index}`,
    age: 18 + (index % 70),
    seats: 1 + (index % 400),
    rating: (index % 500) / 100,
    plan: PLANS[index % PLANS.length] as string,
    newsletter: index % 2 === 0,
  };
}

export function invalidRecord(index: number): SignUpData {
  const name = String.fromCharCode(65 + (index % 26));
  return { ...validRecord(index), name, email: `member.${index}.example.com`, age: index % 18 };
}

/** Records that went through JSON, as a request's do. Their texts are then flat, not chains of concatenations. */
export function recordsOf(create: (index: number) => SignUpData, count: number, from = 0): SignUpData[] {
  return JSON.parse(JSON.stringify(Array.from({ length: count }, (_, index) => create(from + index))));
}
