import { Rule, Rules } from 'typeorm-rules';

@Rules<Booking>([['seats', 'constraint', { name: 'seats_fit' }]])
export class Booking {
  @Rule.constraint({ name: 'seats_fit', message: 'Too many.' })
  seats!: number;

  // @ts-expect-error it needs the constraint's name
  @Rule.constraint({ message: 'Too many.' })
  room!: number;
}

// A program that has its own method of that name keeps compiling.
@Rules<Span>([['low', 'constraint']])
export class Span {
  low!: number;

  constraint(value: unknown): boolean {
    return value !== 0;
  }
}
