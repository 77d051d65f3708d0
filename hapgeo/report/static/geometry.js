// Projections and the shapes of beams.
// "World" coordinates are Leaflet's pixels at zoom 0. A shape is a flat list of x, y, x, y...
"use strict";

const DATA = JSON.parse(document.getElementById("map-data").textContent);
const RADIANS = Math.PI / 180;
const WGS84 = { radius: 6378137, eccentricitySquared: 0.00669437999 };

/** Stereographic, on the pole nearest the plan, with the plan's meridian upright. */
L.CRS.Polar = L.extend({}, L.CRS.Earth, {
  wrapLng: undefined,
  infinite: true,
  transformation: L.transformation(1 / 8, 0.5, 1 / 8, 0.5),
  projection: {
    project({ lat, lng }) {
      const reach = Math.tan(((90 - Math.max(DATA.pole * lat, -89)) * RADIANS) / 2);
      const turn = (lng - DATA.meridian) * RADIANS;
      return L.point(reach * Math.sin(turn), DATA.pole * reach * Math.cos(turn));
    },
    unproject({ x, y }) {
      const lat = DATA.pole * (90 - (2 * Math.atan(Math.hypot(x, y))) / RADIANS);
      return L.latLng(lat, DATA.meridian + Math.atan2(x, DATA.pole * y) / RADIANS);
    },
  },
});

const CRS = DATA.pole ? L.CRS.Polar : L.CRS.EPSG3857;
const toWorld = (lng, lat) => CRS.latLngToPoint({ lat, lng }, 0);
const fromWorld = (x, y) => CRS.pointToLatLng(L.point(x, y), 0);

/** The same meridian as `lon`, named so that it lies within half a turn of `near`. */
const beside = (lon, near) => lon - 360 * Math.round((lon - near) / 360);

/** Give columns of lon and lat their world x and y. */
function locate(columns) {
  columns.count = columns.lon.length;
  columns.x = new Float64Array(columns.count);
  columns.y = new Float64Array(columns.count);
  for (let i = 0; i < columns.count; i++) {
    ({ x: columns.x[i], y: columns.y[i] } = toWorld(columns.lon[i], columns.lat[i]));
  }
  return columns;
}

/** A shape from columns of lon and lat. */
function toShape({ lon, lat }) {
  const shape = new Float64Array(2 * lon.length);
  for (let i = 0; i < lon.length; i++) {
    ({ x: shape[2 * i], y: shape[2 * i + 1] } = toWorld(lon[i], lat[i]));
  }
  return shape;
}

/** The world bounds of some shapes. */
function boundsOf(shapes) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const shape of shapes) {
    for (let i = 0; i < shape.length; i += 2) {
      box.left = Math.min(box.left, shape[i]);
      box.right = Math.max(box.right, shape[i]);
      box.top = Math.min(box.top, shape[i + 1]);
      box.bottom = Math.max(box.bottom, shape[i + 1]);
    }
  }
  return box;
}

/**
 * A function from metres east and north of a station to world coordinates.
 * It follows a great circle, with angles scaled by the ellipsoid's two radii of curvature there.
 */
function groundAround(lon, lat) {
  const sin = Math.sin(lat * RADIANS);
  const cos = Math.cos(lat * RADIANS);
  const squash = 1 - WGS84.eccentricitySquared * sin * sin;
  const eastRadius = WGS84.radius / Math.sqrt(squash);
  const northRadius = (eastRadius * (1 - WGS84.eccentricitySquared)) / squash;
  return (eastM, northM) => {
    const east = eastM / eastRadius;
    const north = northM / northRadius;
    const up = Math.sqrt(1 - east * east - north * north);
    const outward = up * cos - north * sin;
    return toWorld(
      lon + Math.atan2(east, outward) / RADIANS,
      Math.atan2(up * sin + north * cos, Math.hypot(east, outward)) / RADIANS,
    );
  };
}

/** The ground that one beam lights: its ellipse, as far as its power reaches. In metres. */
class Footprint {
  constructor([offset, along, across, slantM, azimuth], heightM) {
    this.offset = offset * heightM;
    this.along = along * heightM;
    this.across = across * heightM;
    this.reach = Math.sqrt(Math.max(0, slantM ** 2 - heightM ** 2));
    this.sin = Math.sin(azimuth * RADIANS);
    this.cos = Math.cos(azimuth * RADIANS);
    this.extent = Math.min(this.reach, this.offset + this.along);
  }

  /** The point of the outline that lies a share of the way round. */
  at(share) {
    const ahead = this.offset + this.along * Math.cos(2 * Math.PI * share);
    const left = this.across * Math.sin(2 * Math.PI * share);
    const pull = Math.min(1, this.reach / Math.hypot(ahead, left));
    return [
      pull * (ahead * this.sin - left * this.cos),
      pull * (ahead * this.cos + left * this.sin),
    ];
  }

  /** Whether a point is inside by more than rounding, so that shared edges belong to both. */
  holds([east, north]) {
    const ahead = (east * this.sin + north * this.cos - this.offset) / this.along;
    const left = (north * this.sin - east * this.cos) / this.across;
    return (
      ahead * ahead + left * left < 1.001 && east * east + north * north < 0.9999 * this.reach ** 2
    );
  }

  outline(steps) {
    return Array.from({ length: steps + 1 }, (_, step) => this.at(step / steps));
  }

  /** The stretches of the outline that none of the other footprints covers. */
  bareEdges(others, steps) {
    const bare = (share) => {
      const point = this.at(share);
      return !others.some((other) => other !== this && other.holds(point));
    };
    const lines = [];
    let wasBare = bare(0);
    if (wasBare) lines.push([this.at(0)]);
    for (let step = 1; step <= steps; step++) {
      const isBare = bare(step / steps);
      if (isBare !== wasBare) {
        let crossing = step - 0.5;
        for (let move = 0.25; move > 0.01; move /= 2) {
          crossing += bare(crossing / steps) === wasBare ? move : -move;
        }
        if (isBare) lines.push([]);
        lines[lines.length - 1].push(this.at(crossing / steps));
      }
      if (isBare) lines[lines.length - 1].push(this.at(step / steps));
      wasBare = isBare;
    }
    return lines;
  }
}
