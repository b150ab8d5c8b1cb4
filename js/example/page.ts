import { FrameDecoder } from "schemer";

import { readingSchema, type Reading } from "./reading.js";

/** The bundler fills this in. */
declare const SERVER: string;

const ROWS_SHOWN = 12;
const rows = document.querySelector("tbody") as HTMLTableSectionElement;
const status = document.querySelector("output") as HTMLOutputElement;

function show({ taken, station, celsius, sky, battery }: Reading): void {
  const row = rows.insertRow();
  for (const value of [taken, station, celsius, sky, battery]) row.insertCell().textContent = String(value);
  if (rows.rows.length > ROWS_SHOWN) rows.deleteRow(0);
}

const frames = new FrameDecoder({ reader: readingSchema, onError: (error) => (status.value = error.message) });
const socket = new WebSocket(SERVER);
socket.binaryType = "arraybuffer";
socket.onopen = () => (status.value = "Connected.");
socket.onclose = () => (status.value = "The server has gone.");
socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
  for (const reading of frames.push(data)) show(reading);
};
