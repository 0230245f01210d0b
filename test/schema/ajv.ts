import Ajv from 'ajv';
import Ajv2020 from 'ajv/dist/2020';
import addFormats from 'ajv-formats';

export const DIALECTS = ['draft-2020-12', 'draft-07', 'openapi-3.0'] as const;

const options = { strictTypes: false, code: { optimize: false } };
const validators = { modern: addFormats(new Ajv2020(options)), older: addFormats(new Ajv(options)) };

/** Ajv knows OpenAPI's `nullable`, but not its flags for exclusive bounds. */
function withNumericBounds(_key, value) {
  if (value?.exclusiveMinimum === true) value.exclusiveMinimum = value.minimum;
  if (value?.exclusiveMaximum === true) value.exclusiveMaximum = value.maximum;
  return value;
}

const compiled = new Map();

export function compile(schema, dialect): (data: unknown) => boolean {
  const ajv = dialect === 'draft-2020-12' ? validators.modern : validators.older;
  const text = JSON.stringify(schema);
  if (!compiled.has(text)) compiled.set(text, ajv.compile(JSON.parse(text, withNumericBounds)));
  return compiled.get(text);
}
