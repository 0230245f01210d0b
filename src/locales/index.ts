// The translations are model-written.
export { de } from './de';
export { es } from './es';
export { fr } from './fr';
export { ja } from './ja';
export { pt } from './pt';
export { ru } from './ru';
export { zh } from './zh';
