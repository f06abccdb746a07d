#!/usr/bin/env bash
# A user's script, written against the release c83d847 and holding that release's values. Never edit it.
# It uses every command and flag which that release added, and writes its files into the current folder.
# Of a goal it holds what is promised, and not which goal it is.
set -euo pipefail
export LC_ALL=C
failures=0

fail() {
  echo "line $1: $2"
  failures=1
}

# near FILE HEADER VALUE [PART]: the table has this header, and its columns of information add up to VALUE.
near() {
  local total
  [[ $(head -n 1 "$1") == "$2" ]] || fail "${BASH_LINENO[0]}" "the header is $(head -n 1 "$1")"
  total=$(awk -F, 'NR == 1 { for (i = 1; i <= NF; ++i) mi[i] = $i ~ /^mi/ }
                   NR > 1 { for (i = 1; i <= NF; ++i) if (mi[i]) sum += $i } END { printf "%.7g", sum }' "$1")
  awk -v a="$total" -v b="$3" -v part="${4:-3e-4}" 'BEGIN { exit (a - b) ^ 2 > (part * b + 1e-6) ^ 2 }' ||
    fail "${BASH_LINENO[0]}" "$total, not $3"
}

has() { grep -aq -e "$2" "$1" || fail "${BASH_LINENO[0]}" "$1 lacks $2"; }

# rows FILE HEADER CONDITION: the table has this header and some rows, and awk finds the condition true of each.
rows() {
  [[ $(head -n 1 "$1") == "$2" ]] || fail "${BASH_LINENO[0]}" "the header is $(head -n 1 "$1")"
  awk -F, "NR > 1 && !($3) { bad = 1 } END { exit bad || NR < 2 }" "$1" || fail "${BASH_LINENO[0]}" "$(head "$1")"
}

# hall NAME DOOR_ROWS: a hall of 8 m x 4 m in 2 m of unknown, with a door in the middle of each end.
hall() {
  awk -v door="$2" 'BEGIN {
    print "P2 120 80 255"
    for (y = 0; y < 80; ++y) for (x = 0; x < 120; ++x) {
      wall = y == 20 || y == 59 || ((x == 20 || x == 99) && (2 * y - 79) ^ 2 >= door ^ 2)
      print (x < 20 || x > 99 || y < 20 || y > 59) ? 205 : wall ? 0 : 254
    }
  }' >"$1.pgm"
  printf 'image: %s.pgm\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n' "$1" >"$1.yaml"
}

# npy SHAPE: the header of an array of int8.
npy() { printf '\x93NUMPY\x01\x00\x76\x00%-117s\n' "{'descr': '|i1', 'fortran_order': False, 'shape': ($1), }"; }

hall map 14
hall closed 0
awk 'BEGIN { print "P2 120 80 255"; for (i = 0; i < 9600; ++i) print (i % 120 > 60 ? 254 : 0) }' >east.pgm
{ npy '1, 6' && printf '\x00\x14\x32\x4b\x64\xff'; } >row.npy
{ npy '12, 12, 12' && head -c 1728 /dev/zero; } >cube.npy
printf '0.1 8.53 4.02 0 0 0 0.1 0.995\n' >bare.tum
printf 'x,y,z,yaw\n0.53,0.02,1.51,0.1\n' >solid.csv
printf 'path,x,y\na,6,4\na,8,4\nb,6,4\nb,6,7\n' >paths.csv
printf 'x,y\n2,4\n' >west.csv
lidar=(--beams 36 --range 5)
cube=(cube.npy --resolution 0.25 --origin=-1,-1,0)
tum=(--columns _,x,y,z,qx,qy,qz,qw)

fsmi info row.npy --resolution 0.1 --origin 1,2 --values costmap >out && has out 'free  *4'
fsmi info row.npy --resolution 0.1 --values occupancy --thresholds 0.25,0.65 >out && has out 'occupied  *2'
fsmi selftest --backend cpu --threads 2 --json >out && has out '"passed": true'
for key in version cuda_problem backends backend device jobs worst_error worst_job failure beams_per_second 2d_sweep 3d_poses; do
  has out "\"$key\":"
done

fsmi score map.yaml --poses bare.tum "${tum[@]}" --sensor d435 --max-depth 2 --from 6,4 --radius 0.3 >out
near out column1,x,y,z,qx,qy,qz,qw,mi 1.404191
fsmi score "${cube[@]}" --poses solid.csv --sensor os1_32 --range 4 >out && near out x,y,z,yaw,mi 1319.017
fsmi score "${cube[@]}" --poses solid.csv --sensor mid360 >out && near out x,y,z,yaw,mi 805.4212
fsmi score "${cube[@]}" --poses solid.csv --beams 9 --rings 3 --vfov=-7,52 >out && near out x,y,z,yaw,mi 1.087319
fsmi score "${cube[@]}" --poses solid.csv --sensor d435 --beams 32 --fov 60 --mount 0.1,0,0.2,-0.5,0.5,-0.5,0.5 --optical >out
near out x,y,z,yaw,mi 61.85648
fsmi path map.yaml --paths paths.csv --radius 0.3 --blocked >out
rows out path,mi,length,mi_per_metre,blocked '$5 == ($1 == "b")'
fsmi path map.yaml --paths bare.tum "${tum[@]}" >out && rows out path,mi,length,mi_per_metre '$1 == 1'

fsmi heatmap "${cube[@]}" --beams 8 --rings 2 --method sweep --from 0.5,0.5,1.5 -o mi.csv && near mi.csv x,y,z,mi 1113.415 0.02
fsmi heatmap map.yaml "${lidar[@]}" --method auto --from 6,4 --radius 0.3 -o mi.png 2>out && has out 'best free pose'
fsmi headings "${cube[@]}" --beams 5 --fov 90 --rings 2 --z 1.1 --method cast --radius 0.1 -o yaw.csv
near yaw.csv x,y,z,yaw,mi 57.99021
fsmi viewpoints map.yaml "${lidar[@]}" --from 6,4 --radius 0.3 -k 2 >out && rows out x,y,yaw,mi '$1 > 2 && $1 < 10 && $4 > 0'
fsmi viewpoints map.yaml --poses bare.tum "${tum[@]}" >out && rows out x,y,yaw,mi '$1 == 8.53'

goal() { fsmi goal map.yaml "${lidar[@]}" --from 6.03,4.02,0.3 "$@" >out; }
header=x,y,yaw,mi,distance
goal --radius 0.25 -k 2 -o goal.png --output route.csv && has goal.png PNG
rows out $header 'NR <= 3 && $1 > 2 && $1 < 10 && $2 > 2.25 && $2 < 5.75 && $4 > 0 && $5 ^ 2 > ($1 - 6.03) ^ 2 - 1e-6'
rows route.csv path,x,y,yaw 'NR > 2 || ($1 == 1 && $2 == 6.03 && $3 == 4.02)'
fsmi path map.yaml --paths route.csv --radius 0.25 --blocked >out && rows out path,mi,length,mi_per_metre,blocked '$5 == 0'
goal --count 1 --avoid west.csv --avoid-radius 2.5 && rows out $header '$1 > 6'
goal --region 0,0,4,8 --done-below 0.02 && rows out $header '$1 < 6'
goal --mask east.pgm && rows out $header '$1 > 6'
goal --avoid 2,4 --avoid 10,4 --avoid-radius 2.5 && [[ $(<out) == "$header" ]] || fail $LINENO "it is not done"
fsmi goal closed.yaml --from 6,4 >out 2>err && [[ $(<out) == "$header" ]] && has err done || fail $LINENO "it is not done"
fsmi goal "${cube[@]}" "${lidar[@]}" --from 0.5,0.5,1.5 >out && rows out x,y,z,yaw,mi,distance '$3 > 0 && $3 < 3 && $5 > 0'

exit $failures
