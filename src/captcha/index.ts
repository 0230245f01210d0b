export { type CaptchaOptions, type CaptchaProvider, CaptchaValidator } from './captcha';
export { type CaptchaChallenge, type CaptchaStore, ImageCaptcha, type ImageCaptchaOptions } from './image-captcha';
