import type { TypeName } from '../file-types';
import { toByteText, type Upload, viewOf } from '../upload';
import { type Box, boxesIn, contentOf, descend, tracksOf } from './boxes';

const AUDIO_BRAND = /^[MF]4[ABP]/;

/** An audiobook or a podcast keeps the pictures of its chapters in a video track. */
async function isSlideShow(upload: Upload, track: Box): Promise<boolean> {
  const formats = await contentOf(upload, await descend(upload, track, 'mdia', 'minf', 'stbl', 'stsd'));
  return ['jpeg', 'png '].includes(toByteText(formats.subarray(12, 16)));
}

/** The tracks decide, since most recorders give sound and video the same brand. */
async function isAudio(upload: Upload, hasAudioBrand: boolean): Promise<boolean> {
  const tracks = await tracksOf(upload, await boxesIn(upload));
  for (const { track, kind } of tracks) {
    if (kind === 'vide' && !(hasAudioBrand && (await isSlideShow(upload, track)))) return false;
  }
  return hasAudioBrand || tracks.some(({ kind }) => kind === 'soun');
}

/** MP4 and its relatives begin with an `ftyp` box, which lists the brands that the file conforms to. */
export async function typeOfBrands(upload: Upload, head: Uint8Array): Promise<TypeName> {
  const brands = toByteText(head.subarray(8, Math.min(viewOf(head).getUint32(0), 64)));
  if (/avi[fs]/.test(brands)) return 'avif';
  if (/^(?:hei[cxms]|hev[cx]|msf1)|mif[12]/.test(brands)) return 'heic';
  if (brands.startsWith('qt')) return 'mov';
  const hasAudioBrand = AUDIO_BRAND.test(brands);
  const is3gp = brands.startsWith('3g');
  if (!(await isAudio(upload, hasAudioBrand))) return is3gp ? '3gp' : 'mp4';
  if (is3gp) return '3gpAudio';
  return /^M4[AB]/.test(brands) ? 'm4a' : 'mp4Audio';
}
