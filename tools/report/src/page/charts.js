// Builds the page from its data. Text only ever goes into textContent or onto a canvas.
'use strict';

const palette = ['#2b6cb0', '#e8890c', '#2f9e44', '#8e5bb5', '#17a2b8', '#8c6d31', '#c2549d', '#66788a'];
const meanings = new Map([
  ['mandatory', '#2b6cb0'], ['optional', '#5cb87a'], ['input', '#9aa5b1'],
  ['missed', '#d62728'], ['discarded', '#e8890c'], ['met', '#2b6cb0'],
  ['fuel', '#7fbf7b'], ['burning', '#f2590c'], ['burnt', '#4a4340'], ['bare', '#e9e2cf'],
]);
const colourOf = (name, index) => meanings.get(name) ?? palette[index % palette.length];

function add(parent, tag, text = '') {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function format(value, unit, figures = 4) {
  const number = (x) => x.toLocaleString('en', {maximumSignificantDigits: figures});
  if (unit === 'share') return `${number(100 * value)}%`;
  if (unit !== 'ns') return Number.isInteger(value) ? value.toLocaleString('en') : number(value);
  const [size, name] = [[1e9, 's'], [1e6, 'ms'], [1e3, 'µs']].find(([s]) => Math.abs(value) >= s) ?? [1, 'ns'];
  return value === 0 ? '0' : `${number(value / size)} ${name}`;
}

function scale({title, unit, log}, more = {}) {
  const isLabelled = (value) => !log || /^[125]e/.test(value.toExponential(3).replace('.000', ''));
  return {
    type: log ? 'logarithmic' : 'linear',
    title: {display: Boolean(title), text: title},
    ticks: {maxRotation: 0, includeBounds: false, callback: (value) => (isLabelled(value) ? format(value, unit, 9) : null)},
    ...more,
  };
}

function chart(section, height, config) {
  const frame = add(section, 'div');
  frame.style.cssText = `position: relative; height: ${height}px`;
  const canvas = add(frame, 'canvas');
  canvas.setAttribute('role', 'img');
  canvas.setAttribute('aria-label', section.firstChild.textContent);
  config.options = {animation: false, maintainAspectRatio: false, ...config.options};
  return new Chart(canvas, config);
}

// For what is too many marks to be the library's own elements. It is drawn inside the axes.
function painter(paint) {
  return {
    id: 'painter',
    afterDatasetsDraw({ctx, chartArea, scales}) {
      ctx.save();
      ctx.beginPath();
      ctx.rect(chartArea.left, chartArea.top, chartArea.width, chartArea.height);
      ctx.clip();
      paint(ctx, scales, chartArea);
      ctx.restore();
    },
  };
}

// Calls point(x, y), in the axes' units, and shows what it returns under the chart.
function onPointing(section, drawn, point) {
  const readout = add(section, 'p', '\u00a0');
  drawn.canvas.addEventListener('pointermove', ({offsetX, offsetY}) => {
    const {x, y} = drawn.scales;
    readout.textContent = point(x.getValueForPixel(offsetX), y.getValueForPixel(offsetY)) ?? '\u00a0';
  });
}

function drawLines(section, {x, y, series}) {
  const datasets = series.map(({name, points}, i) => ({
    label: name,
    data: points.map(([px, py]) => ({x: px, y: py})),
    borderColor: colourOf(name, i),
    backgroundColor: colourOf(name, i),
    // Curves often lie on top of one another, so the dashed ones go in front.
    order: -i,
    borderDash: [[], [8, 4], [2, 3]][i % 3],
    borderWidth: 2,
    pointRadius: points.length > 30 ? 0 : 3,
    showLine: true,
  }));
  const label = ({dataset, parsed}) => `${dataset.label}: ${format(parsed.y, y.unit)} at ${format(parsed.x, x.unit)}`;
  chart(section, 280, {
    type: 'scatter',
    data: {datasets},
    options: {
      interaction: {mode: 'nearest', intersect: false},
      scales: {x: scale(x), y: scale(y, y.log ? {} : {beginAtZero: true})},
      plugins: {legend: {display: series.length > 1, reverse: true, labels: {boxHeight: 1}}, tooltip: {callbacks: {label}}},
    },
  });
}

function drawBars(section, {x, labels, series}) {
  const datasets = series.map(({name, values}, i) => (
    {label: name, data: values, backgroundColor: colourOf(name, i), maxBarThickness: 28}));
  const label = ({dataset, parsed}) => `${dataset.label}: ${format(parsed.x, x.unit)}`;
  chart(section, Math.max(200, 90 + 22 * labels.length), {
    type: 'bar',
    data: {labels, datasets},
    options: {
      indexAxis: 'y',
      scales: {x: scale(x, {stacked: true}), y: {stacked: true, grid: {display: false}}},
      plugins: {legend: {display: series.length > 1}, tooltip: {callbacks: {label}}},
    },
  });
}

function letZoom(drawn) {
  const {canvas} = drawn;
  const show = (min, max) => {
    Object.assign(drawn.options.scales.x, {min, max});
    drawn.update();
  };
  canvas.addEventListener('wheel', (event) => {
    event.preventDefault();
    const {x} = drawn.scales;
    const at = x.getValueForPixel(event.offsetX);
    const factor = Math.max(event.deltaY > 0 ? 1.25 : 0.8, 10 / (x.max - x.min));
    show(at + (x.min - at) * factor, at + (x.max - at) * factor);
  });
  canvas.addEventListener('pointermove', ({buttons, movementX}) => {
    const {x} = drawn.scales;
    const shift = (movementX * (x.max - x.min)) / x.width;
    if (buttons === 1) show(x.min - shift, x.max - shift);
  });
}

function drawLanes(section, {lanes, spans, view, shaded}) {
  const kinds = [...new Set(spans.map(({kind}) => kind))];
  const colours = new Map(kinds.map((kind, i) => [kind, colourOf(kind, i)]));
  const legend = kinds.slice(0, 12).map((kind) => ({label: kind, pointStyle: 'rect', backgroundColor: colours.get(kind)}));
  if (spans.some(({release}) => release !== null)) {
    legend.push({label: 'release', pointStyle: 'triangle', backgroundColor: '#52606d'});
    legend.push({label: 'deadline', pointStyle: 'triangle', rotation: 180, backgroundColor: '#52606d'});
  }
  let pointed;

  const paint = (ctx, {x, y}, area) => {
    const at = (time) => Math.min(Math.max(x.getPixelForValue(time), -1e4), 1e4);
    const triangle = (time, tip, base) => {
      if (time === null) return;
      ctx.beginPath();
      ctx.moveTo(at(time), tip);
      ctx.lineTo(at(time) - 4, base);
      ctx.lineTo(at(time) + 4, base);
      ctx.fill();
    };
    ctx.fillStyle = '#d6272822';
    if (shaded) ctx.fillRect(at(shaded[0]), area.top, Math.max(2, at(shaded[1]) - at(shaded[0])), area.height);
    ctx.font = '11px system-ui, sans-serif';
    ctx.textBaseline = 'middle';
    // What takes no time goes last, or its neighbours would cover it.
    for (const span of [...spans.filter((s) => s.end > s.start), ...spans.filter((s) => s.end === s.start)]) {
      const middle = y.getPixelForValue(span.lane);
      const [left, width] = [at(span.start), Math.max(2, at(span.end) - at(span.start) - 1)];
      const isQuiet = span.kind === 'discarded' && span !== pointed;
      ctx.fillStyle = span === pointed ? '#000' : colours.get(span.kind);
      ctx.fillRect(left, middle - 11, width, 22);
      if (!isQuiet) triangle(span.release, middle + 13, middle + 20);
      if (!isQuiet) triangle(span.deadline, middle - 13, middle - 20);
      ctx.fillStyle = '#fff';
      if (width > 20 && ctx.measureText(span.label).width < width - 6) ctx.fillText(span.label, left + 3, middle + 1);
    }
  };
  const drawn = chart(section, 90 + 50 * lanes.length, {
    type: 'scatter',
    data: {datasets: legend.map((entry) => ({...entry, data: []}))},
    options: {
      scales: {
        x: scale({unit: 'ns'}, {min: view[0], max: Math.max(view[1], view[0] + 1)}),
        y: {type: 'category', labels: lanes, offset: true, grid: {display: false}},
      },
      plugins: {legend: {onClick: null, labels: {usePointStyle: true, boxWidth: 10}}},
    },
    plugins: [painter(paint)],
  });
  letZoom(drawn);
  onPointing(section, drawn, (time, lane) => {
    const reach = (3 * (drawn.scales.x.max - drawn.scales.x.min)) / drawn.scales.x.width;
    const near = spans.filter((s) => s.lane === lane && s.start - reach <= time && time <= s.end + reach);
    pointed = near.sort((a, b) => a.end - a.start - (b.end - b.start))[0];
    drawn.draw();
    if (!pointed) return null;
    const times = ['release', 'start', 'end', 'deadline'].filter((key) => pointed[key] !== null);
    return `${pointed.label} (${pointed.kind}): ${times.map((key) => `${key} ${format(pointed[key], 'ns', 9)}`).join(', ')}`;
  });
}

const stops = [[255, 247, 214], [254, 190, 90], [233, 86, 42], [110, 10, 40]];

function shade(share) {
  const from = Math.min(Math.floor(3 * share), 2);
  return stops[from].map((part, i) => part + (stops[from + 1][i] - part) * (3 * share - from));
}

function addKey(section, value, most) {
  const key = add(section, 'p', `${value.title}: 0 `);
  add(key, 'span').style.cssText = `display: inline-block; width: 140px; height: 10px;
    background: linear-gradient(to right, ${stops.map((stop) => `rgb(${stop})`)})`;
  key.append(` ${format(most, value.unit, 3)}`);
}

function drawHeat(section, {x, y, value, width, values}) {
  const height = Math.ceil(values.length / width);
  const most = values.reduce((a, b) => Math.max(a, b ?? 0), 0);
  const image = new ImageData(width, height);
  values.forEach((cell, i) => {
    const place = (height - 1 - Math.floor(i / width)) * width + (i % width);
    if (cell !== null) image.data.set([...shade(most > 0 ? cell / most : 0), 255], 4 * place);
  });
  const cells = Object.assign(document.createElement('canvas'), {width, height});
  cells.getContext('2d').putImageData(image, 0, 0);

  addKey(section, value, most);
  const side = (axis, count) => {
    const plain = scale(axis, {min: -0.5, max: count - 0.5, grid: {display: false}});
    return {...plain, ticks: {...plain.ticks, precision: 0}};
  };
  const drawn = chart(section, Math.min(420, 80 + 60 * height), {
    type: 'scatter',
    data: {datasets: []},
    options: {scales: {x: side(x, width), y: side(y, height)}},
    plugins: [painter((ctx, scales, area) => {
      ctx.imageSmoothingEnabled = width > area.width || height > area.height;
      ctx.drawImage(cells, area.left, area.top, area.width, area.height);
    })],
  });
  onPointing(section, drawn, (px, py) => {
    const [column, row] = [Math.round(px), Math.round(py)];
    const cell = column >= 0 && column < width ? values[row * width + column] ?? null : null;
    return cell === null ? null : `${format(cell, value.unit)} at (${column}, ${row})`;
  });
}

// The busiest links come last, and so lie on top. Each bows to its own side, so both ways show.
function drawNetwork(section, {value, points, links}) {
  const most = links.reduce((a, link) => Math.max(a, link[2]), 0);
  addKey(section, value, most);
  const paint = (ctx, {x, y}) => {
    const places = points.map(([px, py]) => [x.getPixelForValue(px), y.getPixelForValue(py)]);
    ctx.lineWidth = links.length > 600 ? 0.7 : 2;
    for (const [from, to, load] of links) {
      const [[x0, y0], [x1, y1]] = [places[from], places[to]];
      ctx.strokeStyle = `rgb(${shade(most > 0 ? load / most : 0)})`;
      ctx.beginPath();
      ctx.moveTo(x0, y0);
      ctx.quadraticCurveTo((x0 + x1) / 2 + (y1 - y0) / 14, (y0 + y1) / 2 - (x1 - x0) / 14, x1, y1);
      ctx.stroke();
    }
    const size = points.length > 300 ? 2 : 7;
    ctx.fillStyle = '#52606d';
    for (const [px, py] of places) ctx.fillRect(px - size / 2, py - size / 2, size, size);
  };
  const hidden = {display: false, min: -0.05, max: 1.05};
  const drawn = chart(section, 480, {
    type: 'scatter',
    data: {datasets: []},
    options: {scales: {x: hidden, y: hidden}},
    plugins: [painter(paint)],
  });
  onPointing(section, drawn, (px, py) => {
    const away = points.map(([x, y]) => Math.hypot(x - px, y - py));
    const router = away.reduce((best, distance, i) => (distance < away[best] ? i : best), 0);
    const busiest = links.findLast(([from]) => from === router);
    return `router ${router}${busiest ? `: ${format(busiest[2], value.unit)} to router ${busiest[1]}` : ''}`;
  });
}

function drawFrames(section, {width, height, kinds, frames}) {
  if (width * height === 0) return;
  const colours = kinds.map((kind, i) => meanings.get(kind) ?? (i === 0 ? '#eef1f4' : palette[(i - 1) % palette.length]));
  const key = add(section, 'p');
  kinds.forEach((kind, i) => {
    add(key, 'span').style.cssText = `display: inline-block; width: 10px; height: 10px; background: ${colours[i]}`;
    key.append(` ${kind}\u2003`);
  });
  const controls = add(section, 'p');
  const button = add(controls, 'button', 'Play');
  const slider = Object.assign(add(controls, 'input'), {type: 'range', max: frames.length - 1, value: frames.length >> 1, ariaLabel: 'time'});
  slider.style.cssText = 'width: 50%; margin: 0 1em; vertical-align: middle';
  const clock = add(controls, 'span');
  const canvas = Object.assign(add(section, 'canvas'), {width, height, ariaLabel: section.firstChild.textContent});
  canvas.style.cssText = `width: min(100%, ${(560 * width) / height}px); image-rendering: pixelated`;
  const ctx = canvas.getContext('2d');
  const pixels = colours.map((colour) => [...[1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)), 255]);

  const show = () => {
    const {time, runs} = frames[slider.value];
    const image = new ImageData(width, height);
    let cell = 0;
    for (const [, letter, length] of runs.matchAll(/([a-z])(\d*)/g)) {
      const pixel = pixels[letter.charCodeAt(0) - 97] ?? [0, 0, 0, 0];
      for (const end = Math.min(cell + Number(length || 1), width * height); cell < end; ++cell) image.data.set(pixel, 4 * cell);
    }
    ctx.putImageData(image, 0, 0);
    clock.textContent = format(time, 'ns');
  };
  let timer = null;
  button.addEventListener('click', () => {
    clearInterval(timer);
    timer = timer ? null : setInterval(() => {
      slider.value = (Number(slider.value) + 1) % frames.length;
      show();
    }, 70);
    button.textContent = timer ? 'Pause' : 'Play';
  });
  slider.addEventListener('input', show);
  show();
}

function drawRows(section, {header, rows}) {
  const table = add(add(section, 'div'), 'table');
  for (const [cells, tag] of [[header, 'th'], ...rows.map((row) => [row, 'td'])]) {
    const line = add(table, 'tr');
    for (const cell of cells) add(line, tag, cell);
  }
}

const page = JSON.parse(document.getElementById('data').textContent);
document.title = `${page.subject}: ${page.verdict}`;
document.querySelector('header').className = page.tone;
document.querySelector('h1').textContent = page.verdict;
document.getElementById('subject').textContent = page.subject;
document.getElementById('reason').textContent = page.reason;
for (const {label, value} of page.figures) {
  const figure = add(document.querySelector('dl'), 'div');
  add(figure, 'dt', label);
  add(figure, 'dd', value);
}
// All sections are laid out before any is drawn, so that each chart knows its width.
const sections = page.sections.map((data) => {
  const section = add(document.querySelector('main'), 'section');
  section.className = data.kind;
  add(section, 'h2', data.title);
  if (data.note) add(section, 'p', data.note);
  return section;
});
const drawers = {lines: drawLines, bars: drawBars, lanes: drawLanes, heat: drawHeat, network: drawNetwork, rows: drawRows, frames: drawFrames};
page.sections.forEach((data, i) => drawers[data.kind](sections[i], data));
