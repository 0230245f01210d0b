export { configureMessages } from './configure';
export type { Catalogue, MessageInfo, MessageOptions } from './options';
