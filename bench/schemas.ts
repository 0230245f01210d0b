import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { IsBoolean, IsEmail, IsIn, IsInt, IsNumber, IsUrl, Length, Matches, Max, Min } from 'class-validator';
import { Rule } from 'typeorm-rules';
import * as v from 'valibot';
import { z } from 'zod';
import { HANDLE, PLANS } from './records';

// The same ten attributes for every contender. The others refuse a missing value by default, so ours are all `required`.

// prettier-ignore
export class SignUp {
  @Rule.required() @Rule.string({ min: 2, max: 80 }) name!: string;
  @Rule.required() @Rule.string({ min: 1, max: 500 }) bio!: string;
  @Rule.required() @Rule.match({ pattern: HANDLE }) handle!: string;
  @Rule.required() @Rule.email() email!: string;
  @Rule.required() @Rule.url() website!: string;
  @Rule.required() @Rule.integer({ min: 18, max: 120 }) age!: number;
  @Rule.required() @Rule.integer({ min: 1 }) seats!: number;
  @Rule.required() @Rule.number({ min: 0, max: 5 }) rating!: number;
  @Rule.required() @Rule.in({ range: PLANS }) plan!: string;
  @Rule.required() @Rule.boolean() newsletter!: boolean;
}

// prettier-ignore
export class ClassValidatorSignUp {
  @Length(2, 80) name!: string;
  @Length(1, 500) bio!: string;
  @Matches(HANDLE) handle!: string;
  @IsEmail() email!: string;
  @IsUrl() website!: string;
  @IsInt() @Min(18) @Max(120) age!: number;
  @IsInt() @Min(1) seats!: number;
  @IsNumber() @Min(0) @Max(5) rating!: number;
  @IsIn(PLANS) plan!: string;
  @IsBoolean() newsletter!: boolean;
}

export const zodSignUp = z.object({
  name: z.string().min(2).max(80),
  bio: z.string().min(1).max(500),
  handle: z.string().regex(HANDLE),
  email: z.email(),
  website: z.url(),
  age: z.int().min(18).max(120),
  seats: z.int().min(1),
  rating: z.number().min(0).max(5),
  plan: z.enum(PLANS),
  newsletter: z.boolean(),
});

export const valibotSignUp = v.object({
  name: v.pipe(v.string(), v.minLength(2), v.maxLength(80)),
  bio: v.pipe(v.string(), v.minLength(1), v.maxLength(500)),
  handle: v.pipe(v.string(), v.regex(HANDLE)),
  email: v.pipe(v.string(), v.email()),
  website: v.pipe(v.string(), v.url()),
  age: v.pipe(v.number(), v.integer(), v.minValue(18), v.maxValue(120)),
  seats: v.pipe(v.number(), v.integer(), v.minValue(1)),
  rating: v.pipe(v.number(), v.minValue(0), v.maxValue(5)),
  plan: v.picklist(PLANS),
  newsletter: v.boolean(),
});

const properties = {
  name: { type: 'string', minLength: 2, maxLength: 80 },
  bio: { type: 'string', minLength: 1, maxLength: 500 },
  handle: { type: 'string', pattern: HANDLE.source },
  email: { type: 'string', format: 'email' },
  website: { type: 'string', format: 'uri' },
  age: { type: 'integer', minimum: 18, maximum: 120 },
  seats: { type: 'integer', minimum: 1 },
  rating: { type: 'number', minimum: 0, maximum: 5 },
  plan: { enum: PLANS },
  newsletter: { type: 'boolean' },
};

export const ajvSignUp = addFormats(new Ajv({ allErrors: true })).compile({
  type: 'object',
  properties,
  required: Object.keys(properties),
});
