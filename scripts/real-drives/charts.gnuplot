# SPDX-License-Identifier: GPL-2.0-or-later
# The charts of docs/results/real-drives.md, from the points that report.jq writes.

BLUE = '#0072b2'; ORANGE = '#d55e00'; GREEN = '#009e73'
set border 3 back linecolor '#666666'
set tics out nomirror scale 0.5
set grid back linetype 1 linecolor '#e6e6e6'
set key top left Left reverse samplen 2
set autoscale xfix
set offsets graph 0.06, graph 0.06, 0, 0

# Plots one block of a file: a line for the profile, and a point for each measurement.
curve(file, block, colour, name) = sprintf( \
    "'%s' index %d using 1:3 with lines linewidth 2 linecolor '%s' title '%s', ", file, block, colour, name) . \
    sprintf("'' index %d using 1:($4 == 1 ? NaN : $2) with points pointtype 6 linecolor '%s' notitle, ", block, colour) . \
    sprintf("'' index %d using 1:($4 == 1 ? $2 : NaN) with points pointtype 7 linecolor '%s' notitle", block, colour)

set terminal svg size 900,340 noenhanced font 'sans-serif,12' background '#ffffff'
set output 'real-latency.svg'
set multiplot layout 1,3
set xlabel 'thousands of requests a second'
set ylabel 'latency of reads (µs)'
set yrange [0:1100]
do for [i = 0:2] {
    set title word('PM9A3 "7450 MAX" CM7-R', i + 1)
    set xtics word('20 10 50', i + 1) + 0
    eval 'plot ' . curve('latency.dat', 3 * i + 2, GREEN, 'p99.9') . ', ' . \
        curve('latency.dat', 3 * i + 1, ORANGE, 'p99') . ', ' . curve('latency.dat', 3 * i, BLUE, 'mean')
    unset key
}
unset multiplot

set xtics autofreq
set yrange [0:*]
set output 'real-7450.svg'
set multiplot layout 1,3
set title 'WA of uniform writes'
set xlabel 'share of the drive in use (%)'
set xtics 10
set ylabel 'WA'
set yrange [0:3]
eval 'plot ' . curve('spare.dat', 0, BLUE, '')
set title 'Their speed'
set ylabel 'thousands of IOPS'
set yrange [0:350]
eval 'plot ' . curve('spare.dat', 1, BLUE, '')
set title 'After a sequential fill'
set xlabel 'overwrites of the drive'
set xtics 0.5
set ylabel 'WA'
set yrange [0:3]
plot 'fill.dat' with lines linewidth 2 linecolor rgb BLUE, '-' with points pointtype 7 linecolor rgb BLUE
0.4 1.04
0.6 2.46
1.0 1.76
e
unset multiplot

set output 'real-980.svg'
set multiplot layout 1,3
set title 'Sequential writes from empty'
set xlabel 'GB written'
set xtics 250
set ylabel 'GB a second'
set yrange [0:5]
plot 'cliff.dat' with fsteps linewidth 2 linecolor rgb BLUE, '-' with points pointtype 6 linecolor rgb BLUE
113 4
113 1.5
e
set offsets 0, 0, 0, 0
set logscale x 2
set xrange [0.7:360]
set xtics (1, 4, 16, 64, 256)
set xlabel 'queue depth'
set title 'Random reads'
set ylabel 'thousands of IOPS'
set yrange [0:900]
eval 'plot ' . curve('depth.dat', 0, BLUE, '')
set title 'Their p99'
set ylabel 'µs'
set yrange [0:1200]
eval 'plot ' . curve('depth.dat', 1, ORANGE, '')
unset multiplot
