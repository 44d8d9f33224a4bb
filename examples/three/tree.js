// Loads a Nervure export into three.js, with its levels of detail, its wind, and the light through its leaves.
import * as THREE from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

// Set these at each frame: the time in seconds, and how far the top of a tree sways, in metres.
export const weather = { time: { value: 0 }, sway: { value: 0.3 } };

// On a mesh, `wind` is the second UV set. On an instance it has a third number: what V gains from the foot to the tip.
const SWAY = `
  vec4 place = vec4(transformed, 1.0);
  #ifdef USE_INSTANCING
    place = instanceMatrix * place;
  #endif
  place = modelMatrix * place;
  float gust = 0.6 + 0.4 * sin(1.1 * time + 0.15 * (place.x + place.z));
  float twigs = wind.y + wind.z * length(position);
  place.x += sway * gust * wind.x;
  place.xyz += 0.4 * sway * gust * twigs * sin(vec3(3.1, 4.3, 3.7) * time + 1.5 * place.yzx);
  vec4 mvPosition = viewMatrix * place;
  gl_Position = projectionMatrix * mvPosition;
`;

// three.js does not read KHR_materials_diffuse_transmission, so this adds the sun that comes from behind.
const GLOW = `
  #include <lights_fragment_begin>
  #if NUM_DIR_LIGHTS > 0
    float behind = max(0.0, -dot(normal, directLight.direction));
    reflectedLight.directDiffuse += behind * directLight.color * BRDF_Lambert(diffuseColor.rgb * vec3(1.0, 1.0, 0.7));
  #endif
`;

// A pixel has only a few samples, so a little noise fills in the shares of alpha between them.
const DITHER = `
  float faint = step(0.01, diffuseColor.a) * step(diffuseColor.a, 0.99);
  diffuseColor.a += faint * 0.25 * (rand(gl_FragCoord.xy / 1000.0 + vViewPosition.z) - 0.5);
`;

function addSway(shader) {
  Object.assign(shader.uniforms, weather);
  const declarations = "attribute vec3 wind; uniform float time, sway;\n";
  shader.vertexShader = declarations + shader.vertexShader.replace("#include <project_vertex>", SWAY);
}

function dressLeaves(shader) {
  addSway(shader);
  shader.fragmentShader = shader.fragmentShader
    .replace("#include <lights_fragment_begin>", GLOW)
    .replace("#include <alphatest_fragment>", DITHER);
}

// From afar, leaves and twigs blur into a faint alpha, which a plain cut would erase.
function keepThinParts(material) {
  Object.assign(material, { alphaTest: 0, alphaToCoverage: true, blending: THREE.CustomBlending });
  Object.assign(material, { blendSrc: THREE.OneFactor, blendDst: THREE.ZeroFactor });
  Object.assign(material, { blendSrcAlpha: THREE.ZeroFactor, blendDstAlpha: THREE.OneFactor }); // an opaque canvas
  material.map.anisotropy = 8;
}

function prepare(mesh) {
  const { geometry, material } = mesh;
  mesh.castShadow = mesh.receiveShadow = true;
  const wind = geometry.getAttribute("_WIND") ?? geometry.getAttribute("uv1");
  if (!wind) return;
  geometry.setAttribute("wind", wind);
  if (material.alphaTest) keepThinParts(material);
  const glows = material.userData.gltfExtensions?.KHR_materials_diffuse_transmission;
  material.onBeforeCompile = glows ? dressLeaves : addSway;
  mesh.customDepthMaterial = new THREE.MeshDepthMaterial({ alphaHash: material.alphaToCoverage });
  mesh.customDepthMaterial.onBeforeCompile = addSway;
}

// MSFT_lod names the lighter levels, and says down to which share of the screen's height each one shows.
async function withLevels(full, parser, fieldOfView) {
  const { ids } = full.userData.gltfExtensions.MSFT_lod;
  const levels = await Promise.all(ids.map((id) => parser.getDependency("node", id)));
  const height = new THREE.Box3().setFromObject(full).getSize(new THREE.Vector3()).y;
  const fillsScreenAt = height / 2 / Math.tan(THREE.MathUtils.degToRad(fieldOfView / 2));
  const lod = new THREE.LOD();
  full.parent.add(lod);
  lod.addLevel(full, 0);
  levels.forEach((level, number) => lod.addLevel(level, fillsScreenAt / full.userData.MSFT_screencoverage[number]));
  return lod;
}

// The result has the `scene` to show, and in `lods` a THREE.LOD for each tree that has levels.
export async function loadTrees(url, fieldOfView) {
  const { scene, parser } = await new GLTFLoader().loadAsync(url);
  const fulls = [];
  scene.traverse((node) => node.userData.gltfExtensions?.MSFT_lod && fulls.push(node));
  const lods = await Promise.all(fulls.map((full) => withLevels(full, parser, fieldOfView)));
  scene.traverse((node) => node.isMesh && prepare(node));
  // A billboard has its shade painted in, and its cards would darken each other in bands.
  for (const lod of lods) lod.levels.at(-1).object.traverse((node) => (node.receiveShadow = false));
  return { scene, lods };
}
