// From the Mercator plane, in degrees of longitude, to pixels.

const RADIANS = Math.PI / 180;
const MOST_PIXELS_A_DEGREE = 3000;

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
export const northing = (lat) => Math.asinh(Math.tan(clamp(lat, -84, 84) * RADIANS)) / RADIANS;
export const latitude = (y) => Math.atan(Math.sinh(y * RADIANS)) / RADIANS;

export class Camera {
  width = 0;
  height = 0;

  // A box has west, south, east and north on the plane. The centre stays within `bounds`.
  constructor(home, bounds) {
    this.bounds = bounds;
    this.fit(home);
  }

  // Until the visitor moves the map, it fits this box at any size.
  fit(box) {
    this.fitted = box;
    this.x = (box.west + box.east) / 2;
    this.y = (box.south + box.north) / 2;
    this.scale = this.scaleToFit(box);
  }

  scaleToFit(box) {
    const across = Math.max(this.width - Math.min(80, this.width / 7), 1) / (box.east - box.west);
    return Math.min(across, Math.max(this.height - 24, 1) / (box.north - box.south));
  }

  resize(width, height) {
    Object.assign(this, { width, height });
    if (this.fitted) this.fit(this.fitted);
  }

  centreOn(x, y) {
    this.fitted = null;
    this.x = clamp(x, this.bounds.west, this.bounds.east);
    this.y = clamp(y, this.bounds.south, this.bounds.north);
  }

  pan(right, down) {
    this.centreOn(this.x - right / this.scale, this.y + down / this.scale);
  }

  // What is under the given pixel stays there.
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const [x, y] = this.toPlane(left, top);
    this.scale = clamp(this.scale * factor, 0.7 * this.scaleToFit(this.bounds), MOST_PIXELS_A_DEGREE);
    this.centreOn(x - (left - this.width / 2) / this.scale, y + (top - this.height / 2) / this.scale);
  }

  left(x) {
    return this.width / 2 + (x - this.x) * this.scale;
  }

  top(y) {
    return this.height / 2 - (y - this.y) * this.scale;
  }

  middleOf(box) {
    return [this.left((box.west + box.east) / 2), this.top((box.south + box.north) / 2)];
  }

  toPlane(left, top) {
    return [this.x + (left - this.width / 2) / this.scale, this.y - (top - this.height / 2) / this.scale];
  }

  shows(left, top, margin = 0) {
    return left >= -margin && left <= this.width + margin && top >= -margin && top <= this.height + margin;
  }

  meets(box) {
    return this.left(box.east) >= 0 && this.left(box.west) <= this.width && this.top(box.south) >= 0 && this.top(box.north) <= this.height;
  }
}
