import type { TypeName } from '../file-types';
import { toByteText, type Upload, viewOf } from '../upload';

// The header of a Windows Media file is a list of objects, each with a GUID and a length. These are the GUIDs' starts.
const STREAM_PROPERTIES = '\x91\x07\xdc\xb7';
const HEADER_EXTENSION = '\xb5\x03\xbf\x5f';
const AUDIO_STREAM = '\x40\x9e\x69\xf8\x4d\x5b\xcf\x11';
const VIDEO_STREAM = '\xc0\xef\x19\xbc\x4d\x5b\xcf\x11';

const MOST_OBJECTS = 256;
const SEARCHED_SIZE = 64 * 1024;

export async function typeOfAsf(upload: Upload, head: Uint8Array): Promise<TypeName> {
  const objects = Math.min(viewOf(head).getUint32(24, true), MOST_OBJECTS);
  let hasAudio = false;
  for (let at = 30, count = 0; count < objects && at + 24 <= upload.size; count += 1) {
    const header = await upload.read(at, 24);
    const length = viewOf(header).getUint32(16, true);
    if ([STREAM_PROPERTIES, HEADER_EXTENSION].includes(toByteText(header.subarray(0, 4)))) {
      const content = toByteText(await upload.read(at, Math.min(length, SEARCHED_SIZE)));
      if (content.includes(VIDEO_STREAM)) return 'wmv';
      hasAudio ||= content.includes(AUDIO_STREAM);
    }
    at += length;
  }
  return hasAudio ? 'wma' : 'wmv';
}
