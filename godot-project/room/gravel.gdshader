// Pebbles, as the cells around random points.
shader_type spatial;

varying vec3 place;

vec2 hash(vec2 cell) {
	vec2 mixed = vec2(dot(cell, vec2(12.9898, 78.233)), dot(cell, vec2(39.346, 11.135)));
	return fract(sin(mixed) * 43758.5453);
}

void vertex() {
	place = (MODEL_MATRIX * vec4(VERTEX, 1.0)).xyz;
}

void fragment() {
	vec2 at = place.xz * 28.0;
	float nearest = 2.0;
	vec2 pebble = vec2(0.0);
	for (int index = 0; index < 9; index++) {
		vec2 cell = floor(at) + vec2(float(index % 3), float(index / 3)) - 1.0;
		float gap = distance(at, cell + hash(cell));
		if (gap < nearest) {
			nearest = gap;
			pebble = hash(cell + 7.0);
		}
	}
	vec3 stone = mix(vec3(0.42, 0.41, 0.4), vec3(0.7, 0.64, 0.55), pebble.x) * (0.8 + 0.4 * pebble.y);
	stone *= 1.0 - 0.6 * smoothstep(0.35, 0.8, nearest);
	ALBEDO = mix(stone, vec3(0.47, 0.44, 0.4), smoothstep(0.3, 1.2, length(fwidth(at))));
	ROUGHNESS = 0.9;
}
