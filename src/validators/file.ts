import type { Failure, RuleContext, Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Field } from '../core/run/field';
import { Validator, type ValueType } from '../core/validator';
import { isEmpty, isList, toList } from '../core/util/values';
import { checkBounds, failureAt } from './bounds';
import { platform } from './platform';
import { detectType } from './uploads/detect';
import { suitsExtension, type TypeName } from './uploads/file-types';
import { acceptedTypes } from './uploads/media-types';
import { isUntouchedInput } from './uploads/untouched';
import { toUpload, UnreadableUpload, type Upload } from './uploads/upload';

export interface FileOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** A list, or text with commas or spaces: `'png, jpg, tar.gz'`. */
  extensions?: string | readonly string[];
  /** As `extensions`, with `*` for any subtype: `'image/*'`. Judged by the content. */
  mimeTypes?: string | readonly string[];
  /** The content must suit the extension. Default: true. */
  checkExtensionByMimeType?: boolean;
  /** In bytes. */
  minSize?: number;
  /** In bytes. */
  maxSize?: number;
  minFiles?: number;
  /** 0 for any number. Default: 1, or any number when `minFiles` is above 1. */
  maxFiles?: number;
  /** The folder in which multer keeps uploads on disk. A disk upload's real path must lie in it. */
  uploadDirectory?: string;
  uploadRequired?: string;
  wrongExtension?: string;
  wrongMimeType?: string;
  tooSmall?: string;
  tooBig?: string;
  tooFew?: string;
  tooMany?: string;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** One upload or several. */
    file: FileOptions<Model>;
  }
}

function namesOf(option: string | readonly string[] | undefined): string[] {
  const entries = toList(option);
  if (entries.some((entry) => typeof entry !== 'string')) {
    throw new RuleConfigError('options "extensions" and "mimeTypes" take text.');
  }
  return entries.flatMap((entry) => entry.toLowerCase().split(/[\s,]+/)).filter(Boolean);
}

/** A column holds the name of the file that was stored earlier, which stays when no new file is chosen. */
function isStoredName(value: unknown, context: RuleContext | undefined): boolean {
  if (isEmpty(value) || !toList(value).every((name) => typeof name === 'string')) return false;
  return context instanceof Field && context.run.isUnchanged(context.step.attribute, value);
}

/** One upload or several: a web `File` or `Blob`, or multer's memory or disk object. */
export class FileValidator<Options extends FileOptions = FileOptions> extends Validator<Options> {
  static override readonly alias: string = 'file';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    extensions: ['string', 'list'],
    mimeTypes: ['string', 'list'],
    checkExtensionByMimeType: ['boolean'],
    minSize: ['number'],
    maxSize: ['number'],
    minFiles: ['number'],
    maxFiles: ['number'],
    uploadDirectory: ['string'],
    uploadRequired: ['string'],
    wrongExtension: ['string'],
    wrongMimeType: ['string'],
    tooSmall: ['string'],
    tooBig: ['string'],
    tooFew: ['string'],
    tooMany: ['string'],
  };
  override readonly valueType: ValueType = 'file';
  /** @internal In lower case, without a leading dot. */
  readonly extensions = namesOf(this.options.extensions).map((name) => name.replace(/^\*?\./, ''));
  /** @internal */
  readonly mimeTypes = namesOf(this.options.mimeTypes);
  /** @internal Infinity for any number. */
  readonly maxFiles = (this.options.maxFiles ?? ((this.options.minFiles ?? 0) > 1 ? 0 : 1)) || Infinity;
  private readonly acceptedTypes = acceptedTypes(this.mimeTypes);
  private readonly checksExtensionByContent =
    this.extensions.length > 0 && (this.options.checkExtensionByMimeType ?? true);
  /** Only reading the content takes a promise. */
  override readonly isAsync: boolean = this.checksExtensionByContent || this.mimeTypes.length > 0;

  constructor(options = {} as NoInfer<Options>) {
    super(options);
    checkBounds(options.minSize, options.maxSize);
    checkBounds(options.minFiles, this.maxFiles);
    if (options.uploadDirectory === '') throw new RuleConfigError('option "uploadDirectory" is empty.');
  }

  check(value: unknown, context?: RuleContext): Verdict | Promise<Verdict> {
    const { minFiles = 0, skipOnEmpty = true } = this.options;
    if ((skipOnEmpty && isUntouchedInput(value)) || isStoredName(value, context)) return true;
    const files = (isList(value) ? value : [value]).filter((file) => !isEmpty(file) && !isUntouchedInput(file));
    if (files.length > this.maxFiles) return { kind: 'tooMany', params: { limit: this.maxFiles } };
    const uploads = files.map(toUpload).filter((upload) => upload !== undefined);
    if (uploads.length === 0 || uploads.length < files.length) return { kind: 'uploadRequired' };
    if (uploads.length < minFiles) return { kind: 'tooFew', params: { limit: minFiles } };
    for (const upload of uploads) {
      // First, so that no other failure tells anything about a file that is no upload.
      const failure = this.isGenuine(upload) ? this.checkSizeAndName(upload) : {};
      if (failure) return about(upload, failure);
    }
    return !this.isAsync || this.checkContents(uploads);
  }

  /** @internal */
  override traits(): Traits {
    const { minSize, maxSize, minFiles } = this.options;
    const { extensions, mimeTypes, maxFiles } = this;
    return {
      pageParams: ['file', 'extension'],
      serverOptions: ['uploadDirectory'],
      failures: [
        {},
        { kind: 'uploadRequired' },
        failureAt('wrongExtension', 'extensions', extensions.join(', ') || undefined),
        this.checksExtensionByContent && { ...this.wrongExtension(), variant: 'content' },
        failureAt('wrongMimeType', 'mimeTypes', mimeTypes.join(', ') || undefined),
        failureAt('tooSmall', 'limit', minSize),
        failureAt('tooBig', 'limit', maxSize),
        failureAt('tooFew', 'limit', minFiles),
        maxFiles < Infinity && failureAt('tooMany', 'limit', maxFiles),
      ],
    };
  }

  /** @internal */
  protected checkContent(upload: Upload, type: TypeName): Failure | undefined | Promise<Failure | undefined> {
    const extensions = this.extensionsOf(upload);
    if (this.checksExtensionByContent && !extensions.some((name) => suitsExtension(type, name))) {
      return { ...this.wrongExtension(), variant: 'content', privateParams: { extension: extensions[0] } };
    }
    if (this.mimeTypes.length === 0 || this.acceptedTypes.has(type)) return undefined;
    return { kind: 'wrongMimeType', params: { mimeTypes: this.mimeTypes.join(', ') } };
  }

  private isGenuine({ onDisk }: Upload): boolean {
    return !onDisk || platform.disk!.holdsUpload(onDisk, this.options.uploadDirectory);
  }

  private checkSizeAndName(upload: Upload): Failure | undefined {
    const { minSize = 0, maxSize = Infinity } = this.options;
    if (upload.size > maxSize) return { kind: 'tooBig', params: { limit: maxSize } };
    if (upload.size < minSize) return { kind: 'tooSmall', params: { limit: minSize } };
    return this.extensions.length > 0 && this.extensionsOf(upload).length === 0 ? this.wrongExtension() : undefined;
  }

  private async checkContents(uploads: readonly Upload[]): Promise<Verdict> {
    for (const upload of uploads) {
      try {
        const failure = await this.checkContent(upload, await detectType(upload));
        if (failure) return about(upload, failure);
      } catch (error) {
        if (error instanceof UnreadableUpload) return about(upload, {});
        throw error;
      }
    }
    return true;
  }

  /** The allowed extensions in which the file's name ends. */
  private extensionsOf(upload: Upload): string[] {
    const name = upload.name.toLowerCase();
    return this.extensions.filter((extension) => name.endsWith(`.${extension}`));
  }

  private wrongExtension(): Failure {
    return { kind: 'wrongExtension', params: { extensions: this.extensions.join(', ') } };
  }
}

/** A custom message may name the file, but its name is input and stays out of the issue. */
function about(upload: Upload, failure: Failure): Failure {
  return { ...failure, privateParams: { ...failure.privateParams, file: upload.name } };
}
