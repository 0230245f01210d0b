import { randomInt } from 'node:crypto';
import type { GreyPicture } from './png';

// The text is drawn as pixels, because the outlines in an SVG would give the answer away.

/**
 * Pen strokes on a grid 4 wide and 8 high, as runs of x and y digits. Bending and a stray line turn F into E, P into R,
 * N into H, K and Y into X, 7 into T, 4 into A, and a, b and 9 into d. So only one of each such family is here.
 */
const GLYPHS: Readonly<Record<string, string>> = {
  A: '082048 1535',
  E: '40000848 0434',
  H: '0008 4048 0444',
  J: '3037281807',
  R: '08003041433404 2448',
  T: '0040 2028',
  W: '0018233840',
  X: '0048 4008',
  d: '4048 4433130407183847',
  e: '05454433130407183847',
  m: '0308 04132428 24334448',
  3: '01103041433424 344547381807',
};

export const ALPHABET = Object.keys(GLYPHS);

const HEIGHT = 64;
const ADVANCE = 28;
const MARGIN = 16;
const PAPER = 246;
const INK = 40;

type Point = readonly [x: number, y: number];

function between(low: number, high: number): number {
  return low + ((high - low) * randomInt(2 ** 24)) / 2 ** 24;
}

/** A sheet that bends whatever is drawn on it along a random wave. */
class Sheet implements GreyPicture {
  readonly height = HEIGHT;
  readonly pixels: Uint8Array;
  private readonly phase = between(0, 2 * Math.PI);
  private readonly wavelength = between(11, 16);

  constructor(readonly width: number) {
    this.pixels = new Uint8Array(width * HEIGHT).fill(PAPER);
  }

  stroke(points: readonly Point[], radius: number): void {
    points.slice(1).forEach(([toX, toY], index) => {
      const [x, y] = points[index]!;
      const steps = Math.ceil(Math.hypot(toX - x, toY - y) * 2) || 1;
      for (let step = 0; step <= steps; step += 1) {
        this.dot(x + ((toX - x) * step) / steps, y + ((toY - y) * step) / steps, radius);
      }
    });
  }

  dot(flatX: number, flatY: number, radius: number): void {
    const centreX = flatX + 1.5 * Math.sin(flatY / 7 + this.phase);
    const centreY = flatY + 4 * Math.sin(flatX / this.wavelength + this.phase);
    for (let y = Math.max(0, Math.floor(centreY - radius)); y < Math.min(HEIGHT, centreY + radius + 1); y += 1) {
      for (let x = Math.max(0, Math.floor(centreX - radius)); x < Math.min(this.width, centreX + radius + 1); x += 1) {
        const cover = Math.min(1, radius + 0.5 - Math.hypot(x - centreX, y - centreY));
        const at = y * this.width + x;
        this.pixels[at] = Math.min(this.pixels[at]!, PAPER - cover * (PAPER - INK));
      }
    }
  }
}

function drawGlyph(sheet: Sheet, glyph: string, centreX: number): void {
  const centreY = HEIGHT / 2 + between(-5, 5);
  const angle = between(-0.25, 0.25);
  const [scaleX, scaleY] = [between(4.2, 5.2), between(3.6, 4.4)];
  for (const stroke of glyph.split(' ')) {
    const points = stroke.match(/../g)!.map((digits): Point => {
      const x = (Number(digits[0]) - 2) * scaleX + between(-0.7, 0.7);
      const y = (Number(digits[1]) - 4) * scaleY + between(-0.7, 0.7);
      return [centreX + x * Math.cos(angle) - y * Math.sin(angle), centreY + x * Math.sin(angle) + y * Math.cos(angle)];
    });
    sheet.stroke(points, between(1.3, 1.8));
  }
}

export function drawText(text: string): GreyPicture {
  const sheet = new Sheet(text.length * ADVANCE + 2 * MARGIN);
  [...text].forEach((character, index) => {
    drawGlyph(sheet, GLYPHS[character]!, MARGIN + (index + 0.5) * ADVANCE + between(-2, 2));
  });
  const across = (): Point[] => [0, 0.5, 1].map((share) => [share * sheet.width, between(12, HEIGHT - 12)]);
  sheet.stroke(across(), 0.6);
  sheet.stroke(across(), 0.5);
  for (let speck = 0; speck < sheet.width / 3; speck += 1) {
    sheet.dot(between(0, sheet.width), between(0, HEIGHT), between(0.3, 1));
  }
  return sheet;
}
