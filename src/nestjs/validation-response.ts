const issue = {
  type: 'object',
  required: ['path', 'code', 'message', 'params'],
  properties: {
    path: { type: 'array', items: { oneOf: [{ type: 'string' }, { type: 'integer' }] }, example: ['email'] },
    code: { type: 'string', example: 'required' },
    message: { type: 'string', example: 'Email cannot be blank.' },
    params: { type: 'object' },
  },
};

const problem = {
  type: 'object',
  required: ['type', 'title', 'status', 'errors', 'issues'],
  properties: {
    type: { type: 'string', example: 'about:blank' },
    title: { type: 'string', example: 'Unprocessable Content' },
    status: { type: 'integer', example: 422 },
    errors: {
      type: 'object',
      additionalProperties: { type: 'array', items: { type: 'string' } },
      example: { email: ['Email cannot be blank.'] },
    },
    issues: { type: 'array', items: issue },
  },
};

/**
 * The 422 reply of `ValidationErrorFilter`, for `@nestjs/swagger`.
 *
 * @example
 * new DocumentBuilder().addGlobalResponse(validationResponse); // or @ApiResponse(validationResponse) on a controller
 */
export const validationResponse: {
  readonly status: number;
  readonly description: string;
  readonly content: Record<string, { schema: object }>;
} = {
  status: 422,
  description: 'The request breaks a rule.',
  content: { 'application/problem+json': { schema: problem } },
};
