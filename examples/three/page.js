// A stage for the trees: ground, sun, a camera, and the controls of the page.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { loadTrees, weather } from "./tree.js";

const FIELD_OF_VIEW = 35;
const SWAY = 0.02; // of the height, in a wind of 1
const [canvas, file, level, wind, status] = ["canvas", "#file", "#level", "#wind", "#status"].map((name) =>
  document.querySelector(name),
);

const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
renderer.toneMapping = THREE.AgXToneMapping;
renderer.shadowMap.enabled = true;
const camera = new THREE.PerspectiveCamera(FIELD_OF_VIEW, 1, 0.3, 5000);
const orbit = new OrbitControls(camera, canvas);

const stage = new THREE.Scene();
stage.background = new THREE.Color(0xbcd4ee);
const sun = new THREE.DirectionalLight(0xfff2dd, 3.5);
sun.castShadow = true;
sun.shadow.mapSize.set(2048, 2048);
sun.shadow.bias = -0.003;
const ground = new THREE.Mesh(new THREE.CircleGeometry(2000), new THREE.MeshLambertMaterial({ color: 0x7d8168 }));
ground.rotation.x = -Math.PI / 2;
ground.receiveShadow = true;
stage.add(sun, sun.target, ground, new THREE.HemisphereLight(0xdde8ff, 0x77704f, 1.8));

let trees = { scene: new THREE.Group(), lods: [] };
let height = 0;

function frameTrees() {
  const box = new THREE.Box3().setFromObject(trees.scene);
  const { center, radius } = box.getBoundingSphere(new THREE.Sphere());
  height = box.max.y - box.min.y;
  orbit.target.copy(center);
  camera.position.set(0, -0.15 * height, 2.1 * radius).add(center);
  orbit.update();
  sun.target.position.copy(center);
  sun.position.set(1.2, 1.4, 0.8).multiplyScalar(radius).add(center);
  const reach = { left: -radius, right: radius, bottom: -radius, top: radius, far: 5 * radius };
  Object.assign(sun.shadow.camera, reach).updateProjectionMatrix();
}

async function open(url) {
  status.value = "Loading…";
  try {
    const loaded = await loadTrees(url, FIELD_OF_VIEW);
    stage.remove(trees.scene).add(loaded.scene);
    trees = loaded;
  } catch (error) {
    status.value = `That file did not load: ${error.message}`;
    return;
  }
  level.length = 1;
  trees.lods[0]?.levels.forEach((_, number) => level.add(new Option(number)));
  frameTrees();
  renderer.setAnimationLoop((milliseconds) => draw(milliseconds / 1000));
}

function draw(seconds) {
  weather.time.value = seconds;
  weather.sway.value = SWAY * height * wind.value;
  for (const lod of trees.lods) {
    lod.autoUpdate = level.value === "";
    if (!lod.autoUpdate) lod.levels.forEach(({ object }, number) => (object.visible = number === +level.value));
  }
  renderer.render(stage, camera);
  const shown = new Set(trees.lods.map((lod) => lod.levels.findIndex(({ object }) => object.visible)));
  status.value = shown.size ? `Showing level ${[...shown].sort().join(", ")}` : "This file has one level.";
}

function fitWindow() {
  renderer.setPixelRatio(devicePixelRatio);
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
}

fitWindow();
addEventListener("resize", fitWindow);
file.addEventListener("change", () => file.files.length && open(URL.createObjectURL(file.files[0])));
globalThis.viewer = { camera, orbit, draw }; // to play with in the console
