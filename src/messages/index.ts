export { type Catalogue, configureMessages, type MessageInfo, type MessageOptions } from './configure';
