import type { LabelText } from '../core/rule/declarations';
import type { AnyModel, AttributeName } from '../core/rule/options';
import type { ValidatorSpec } from '../validators/aliases';

/** An attribute's name. A leading `!` keeps it active but bars it from mass assignment. */
export type MarkedAttribute<Model> = AttributeName<Model> | `!${AttributeName<Model>}`;

export type AttributeList<Model> = MarkedAttribute<Model> | readonly MarkedAttribute<Model>[];

/** `[[attributes, validator, options?], ...]` */
export type RuleList<Model = AnyModel> = readonly (readonly [AttributeList<Model>, ...ValidatorSpec<Model>])[];

/** The active attributes of each scenario. */
export type ScenarioLists<Model = AnyModel> = Readonly<Record<string, readonly MarkedAttribute<Model>[]>>;

export type Labels<Model = AnyModel> = { readonly [Name in AttributeName<Model>]?: LabelText };
