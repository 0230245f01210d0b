import type { ModelType } from '../core/model-type';
import type { Shape } from '../core/shape';

/** The columns, relations and embedded objects of an entity or an embedded class. */
export function shapeOf(_type: ModelType): Shape | undefined {
  return undefined;
}
