import type { Failure } from '../core/rule/context';
import type { AnyModel, OptionTypes } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { checkBounds, failureAt } from './bounds';
import { type FileOptions, FileValidator } from './file';
import type { TypeName } from './uploads/file-types';
import { displayedSize } from './uploads/picture';
import type { Upload } from './uploads/upload';

export interface ImageOptions<Model = AnyModel> extends FileOptions<Model> {
  /** In pixels, as displayed. */
  minWidth?: number;
  maxWidth?: number;
  minHeight?: number;
  maxHeight?: number;
  notImage?: string;
  underWidth?: string;
  overWidth?: string;
  underHeight?: string;
  overHeight?: string;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** An upload that is a whole image. */
    image: ImageOptions<Model>;
  }
}

/** An upload that is a whole image. */
export class ImageValidator extends FileValidator<ImageOptions> {
  static override readonly alias: string = 'image';
  static override readonly optionTypes: OptionTypes = {
    ...FileValidator.optionTypes,
    minWidth: ['number'],
    maxWidth: ['number'],
    minHeight: ['number'],
    maxHeight: ['number'],
    notImage: ['string'],
    underWidth: ['string'],
    overWidth: ['string'],
    underHeight: ['string'],
    overHeight: ['string'],
  };
  override readonly isAsync: boolean = true;
  // An SVG file can carry scripts, so it has to be asked for by name.
  private readonly takesSvg = this.extensions.includes('svg') || this.mimeTypes.includes('image/svg+xml');

  constructor(options: ImageOptions = {}) {
    super(options);
    checkBounds(options.minWidth, options.maxWidth);
    checkBounds(options.minHeight, options.maxHeight);
  }

  /** @internal */
  override traits(): Traits {
    const { minWidth, maxWidth, minHeight, maxHeight } = this.options;
    const ofFile = super.traits();
    return {
      ...ofFile,
      failures: [
        ...ofFile.failures!,
        { kind: 'notImage' },
        failureAt('underWidth', 'limit', minWidth),
        failureAt('overWidth', 'limit', maxWidth),
        failureAt('underHeight', 'limit', minHeight),
        failureAt('overHeight', 'limit', maxHeight),
      ],
    };
  }

  /** @internal */
  protected override async checkContent(upload: Upload, type: TypeName): Promise<Failure | undefined> {
    const failure = await super.checkContent(upload, type);
    if (failure) return failure;
    const size = type === 'svg' && !this.takesSvg ? undefined : await displayedSize(upload, type);
    if (!size) return { kind: 'notImage' };
    const { width, height } = size;
    if (width === undefined || height === undefined) return undefined;
    const { minWidth = 0, minHeight = 0, maxWidth = Infinity, maxHeight = Infinity } = this.options;
    if (width < minWidth) return { kind: 'underWidth', params: { limit: minWidth } };
    if (height < minHeight) return { kind: 'underHeight', params: { limit: minHeight } };
    if (width > maxWidth) return { kind: 'overWidth', params: { limit: maxWidth } };
    return height > maxHeight ? { kind: 'overHeight', params: { limit: maxHeight } } : undefined;
  }
}
