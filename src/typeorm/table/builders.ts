import type { ObjectLiteral, QueryBuilder } from 'typeorm';

type Builder = QueryBuilder<ObjectLiteral>;

/** The builder as it would be with these parts of its statement. It shares all the others, its parameters too. */
export function withExpression<Given extends Builder>(builder: Given, parts: Partial<Builder['expressionMap']>): Given {
  const expressionMap = Object.assign(Object.create(builder.expressionMap) as object, parts);
  return Object.assign(Object.create(builder) as Given, { expressionMap });
}
