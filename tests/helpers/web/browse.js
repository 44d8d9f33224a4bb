// Opens a file in the example page, and takes each of the shots that a JSON list names.
// It prints what the page says at each, and all that went wrong.
import { writeFileSync } from "node:fs";
import { chromium } from "playwright-core";

const [executablePath, folder, file, size, shots] = process.argv.slice(2);
const args = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--enable-unsafe-swiftshader"];
const browser = await chromium.launch({ executablePath, args });
const page = await browser.newPage({ viewport: { width: +size, height: +size } });
const problems = [];
page.on("pageerror", (error) => problems.push(error.message));
page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
// The page comes from its folder, so that nothing goes over a network.
await page.route("http://localhost/**", (route) => route.fulfill({ path: folder + new URL(route.request().url()).pathname }));
// Without a GPU a frame is slow, so only the shots are drawn.
await page.addInitScript(() => (globalThis.requestAnimationFrame = (draw) => (globalThis.isDrawing = draw && 1)));
await page.goto("http://localhost/index.html");
await page.setInputFiles("#file", file);
const hasLoaded = () => globalThis.isDrawing || document.querySelector("#status").value.includes("not load");
await page.waitForFunction(hasLoaded, null, { polling: 50, timeout: 120_000 });

function shoot({ level = "", wind = 0, time = 0, eye }) {
  const { camera, orbit, draw } = globalThis.viewer;
  document.querySelector("#level").value = level;
  document.querySelector("#wind").value = wind;
  if (eye) camera.position.set(...eye);
  orbit.update();
  draw(time);
  return document.querySelector("canvas").toDataURL().split(",")[1];
}

const said = [];
for (const shot of JSON.parse(shots)) {
  writeFileSync(shot.path, await page.evaluate(shoot, shot), "base64");
  said.push(await page.textContent("#status"));
}
console.log(JSON.stringify({ status: await page.textContent("#status"), said, problems }));
await browser.close();
