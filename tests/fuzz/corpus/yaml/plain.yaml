%YAML:1.0
image: a.pgm
resolution: 0.05
origin: [1, "2", -nan]
negate: false
occupied_thresh: 0.65
free_thresh: 0.196
mode: Scale
