export { type ProblemDetails, toProblemDetails } from './problem-details';
export {
  type StandardResult,
  type StandardSchema,
  type StandardSchemaOptions,
  toStandardSchema,
} from './standard-schema';
