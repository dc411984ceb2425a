// In the tilted view the server draws the map, so it is told of the time and the room. See tilted.py.

const LEAST_MILLISECONDS_APART = 500;
let isWebGLThere;

function hasWebGL() {
  if (isWebGLThere === undefined) {
    const context = document.createElement("canvas").getContext("webgl2");
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    isWebGLThere = Boolean(context);
  }
  return isWebGLThere;
}

// Tells of each change, but only of the latest where they come quickly.
export class Teller {
  news; send;

  tell({ minute, camera, palette }, shown, send) {
    const news = { minute: minute === null ? null : Math.floor(minute), shown, width: camera.width, height: camera.height, palette, hasWebGL: hasWebGL() };
    Object.assign(this, { news, send });
    if (!this.pause) this.flush();
  }

  flush() {
    const text = JSON.stringify(this.news);
    this.pause = null;
    if (text === this.told) return;
    this.told = text;
    this.send(this.news);
    this.pause = setTimeout(() => this.flush(), LEAST_MILLISECONDS_APART);
  }

  close() {
    clearTimeout(this.pause);
    this.pause = this.told = null;
  }
}
