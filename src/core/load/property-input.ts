import type { ModelType } from '../plan/model-type';
import type { Path } from '../rule/issues';
import type { RelationShape } from '../record/shape';
import type { Bag } from '../util/values';
import type { Bounds, Place } from './bounds';
import type { AttributeAccess, PropertyAccess } from './access';
import type { Transforms } from './transforms';
import type { Expectation } from './value-type';

/** An object that is being filled: a model, an embedded object, or the JSON that a dotted name reaches into. */
export interface Holder {
  readonly model: object;
  readonly type: ModelType;
  readonly attributes: readonly AttributeAccess[];
  readonly path: Path;
  readonly depth: number;
  readonly isNew: boolean;
  /** Whether input may set its primary key. */
  readonly takesKey: boolean;
  /** The relation that points back at its parent, which input must not redirect. */
  readonly backLink?: string | undefined;
  /** Tells the keys that set nothing and are not unknown either, such as the primary key that selects a row. */
  readonly excuses?: ((key: string) => boolean) | undefined;
}

/** One call of `load()`. Nothing is assigned until all of the input has been accepted. */
export interface Loading {
  readonly bounds: Bounds;
  readonly isFlat: boolean;
  /** Whether the input lay under a form's name, so that hidden fields may be part of it. */
  readonly isForm: boolean;
  refusesUnknown(holder: Holder): boolean;
  /** Returns whether `input` named a safe attribute. */
  fill(holder: Holder, input: Bag): boolean;
}

/** One property for which there is input, with all that is needed to work out its new value. */
export interface PropertyInput {
  readonly loading: Loading;
  readonly holder: Holder;
  readonly access: PropertyAccess;
  /** What its column and rules expect. */
  readonly expected: Expectation;
  readonly place: Place;
  readonly transforms: Transforms;
  readonly relation: RelationShape | undefined;
  /** What the property holds now. */
  readonly current: unknown;
}
