# gnuplot flight-moments.gp draws the PNG, and gnuplot -e pdf=1 flight-moments.gp the PDF.
set encoding utf8
if (exists('pdf')) {
  set terminal pdfcairo noenhanced size 10.52in,8.15in font 'sans,9' fontscale 0.6 linewidth 1
  set output 'flight-moments.pdf'
  size = 0.45
} else {
  set terminal pngcairo noenhanced size 3156,2446 font 'sans,9' fontscale 2.5 linewidth 2.9 dashlength 2.5
  set output 'flight-moments.png'
  size = 1.7
}
set border 3 lw 0.8
set clip two # or a line whose ends both round to outside the panel is lost
set grid xtics ytics lt 1 lc rgb '#E8E8E8' lw 0.5
set key Left reverse samplen 2 spacing 1.15
set errorbars 1
set label 'The check flight-moments, on the path that came nearest to failing it.' at screen 0.015,0.0254 font ',6.5' textcolor rgb '#444444'
set label 'A pass means: E gives (x, v) the right moments to fourth order.' at screen 0.015,0.0113 font ',6.5' textcolor rgb '#444444'
$panel1_1 << e
1 1.97974811085082 1.97974811085082 1.97974811085082
2 1.24093579003932 1.24093579003932 1.24093579003932
3 1.17919915571488 1.17919915571488 1.17919915571488
4 0.327736928759262 0.327736928759262 0.327736928759262
5 1.58640553247575 1.58640553247575 1.58640553247575
6 0.409454656805627 0.409454656805627 0.409454656805627
7 1.40602109634606 1.40602109634606 1.40602109634606
8 -0.28521403317694 -0.28521403317694 -0.28521403317694
9 -0.393933755185221 -0.393933755185221 -0.393933755185221
10 1.39879847814276 1.39879847814276 1.39879847814276
11 -0.607862119411799 -0.607862119411799 -0.607862119411799
12 1.16086440815103 1.16086440815103 1.16086440815103
13 -0.866719900781152 -0.866719900781152 -0.866719900781152
14 -1.12143424902859 -1.12143424902859 -1.12143424902859
15 2.67994308146813 2.67994308146813 2.67994308146813
16 0.716248769603639 0.716248769603639 0.716248769603639
17 2.02386188243736 2.02386188243736 2.02386188243736
18 1.15530406368356 1.15530406368356 1.15530406368356
19 0.551211614996921 0.551211614996921 0.551211614996921
20 0.125299392162577 0.125299392162577 0.125299392162577
21 -0.313444763070934 -0.313444763070934 -0.313444763070934
22 0.21510462853016 0.21510462853016 0.21510462853016
23 -1.14665488878314 -1.14665488878314 -1.14665488878314
24 -0.912497763732448 -0.912497763732448 -0.912497763732448
25 0.847349268742743 0.847349268742743 0.847349268742743
26 0.531177114319935 0.531177114319935 0.531177114319935
27 0.820684834982112 0.820684834982112 0.820684834982112
28 0.455536680681127 0.455536680681127 0.455536680681127
29 -0.242956201320956 -0.242956201320956 -0.242956201320956
30 0.38300180785535 0.38300180785535 0.38300180785535
31 0.255212796769688 0.255212796769688 0.255212796769688
32 0.411029850344501 0.411029850344501 0.411029850344501
33 -0.358002180395686 -0.358002180395686 -0.358002180395686
34 -0.0562138628856445 -0.0562138628856445 -0.0562138628856445
35 0.028325635293215 0.028325635293215 0.028325635293215
36 -0.493296983808134 -0.493296983808134 -0.493296983808134
37 -0.265922874803311 -0.265922874803311 -0.265922874803311
38 -0.58690851022852 -0.58690851022852 -0.58690851022852
39 0.798671206891132 0.798671206891132 0.798671206891132
40 1.03633910545385 1.03633910545385 1.03633910545385
41 -0.351320701775435 -0.351320701775435 -0.351320701775435
42 0.722802390418014 0.722802390418014 0.722802390418014
43 -0.133091850864707 -0.133091850864707 -0.133091850864707
44 0.236955331509375 0.236955331509375 0.236955331509375
45 -0.979204260695156 -0.979204260695156 -0.979204260695156
46 0.118408151297236 0.118408151297236 0.118408151297236
47 -0.730775319410202 -0.730775319410202 -0.730775319410202
48 -0.658416535651953 -0.658416535651953 -0.658416535651953
e
$panel1_2 << e
48.6 6.71568732153698 0 0
0.4 6.71568732153698 0 0
e
$panel1_3 << e
48.6 -6.71568732153698 0 0
0.4 -6.71568732153698 0 0
e
$panel2_1 << e
1 1.58905936621307 1.58905936621307 1.58905936621307
2 -1.08199452785 -1.08199452785 -1.08199452785
3 0.762288772858674 0.762288772858674 0.762288772858674
4 -1.32232227012764 -1.32232227012764 -1.32232227012764
5 2.33349862515879 2.33349862515879 2.33349862515879
6 -0.955091985219724 -0.955091985219724 -0.955091985219724
7 1.07214041312614 1.07214041312614 1.07214041312614
8 -1.09107609992315 -1.09107609992315 -1.09107609992315
9 -0.986551378104513 -0.986551378104513 -0.986551378104513
10 1.14916269834049 1.14916269834049 1.14916269834049
11 -0.85871507485195 -0.85871507485195 -0.85871507485195
12 0.17836111803905 0.17836111803905 0.17836111803905
13 -0.801510174948157 -0.801510174948157 -0.801510174948157
14 -0.687245391091903 -0.687245391091903 -0.687245391091903
15 -0.0941668724854146 -0.0941668724854146 -0.0941668724854146
16 -0.708875354129141 -0.708875354129141 -0.708875354129141
17 -0.398932943557979 -0.398932943557979 -0.398932943557979
18 -0.48640213110493 -0.48640213110493 -0.48640213110493
19 -0.531583775686567 -0.531583775686567 -0.531583775686567
20 -0.692474897953273 -0.692474897953273 -0.692474897953273
21 -0.695303315884155 -0.695303315884155 -0.695303315884155
22 -0.574801887856882 -0.574801887856882 -0.574801887856882
23 -0.902432076071914 -0.902432076071914 -0.902432076071914
24 -0.816005123313999 -0.816005123313999 -0.816005123313999
25 -0.733655295755828 -0.733655295755828 -0.733655295755828
26 -1.01869593568657 -1.01869593568657 -1.01869593568657
27 -0.86833868087553 -0.86833868087553 -0.86833868087553
28 -1.09225670724937 -1.09225670724937 -1.09225670724937
e
$panel2_2 << e
28.6 6.63665427463959 0 0
0.4 6.63665427463959 0 0
e
$panel2_3 << e
28.6 -6.63665427463959 0 0
0.4 -6.63665427463959 0 0
e
set multiplot
set size 0.5000,0.9605
set origin 0.0000,0.0395

set title 'paper.toml'
set key below horizontal height 0.6
unset logscale x
set xlabel 'error, in standard errors'
set xrange [-7.25294230725993394e+00:7.25294230725993394e+00]
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('-5' -5 0, '0' 0 0, '5' 5 0)
unset logscale y
set ylabel ''
set yrange [4.86000000000000014e+01:4.00000000000000022e-01]
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',7.5' ('E[v] along the diagonal from rest' 1 0, 'E[v²] along the diagonal from rest' 2 0, 'E[v³] along the diagonal from rest' 3 0, 'E[v⁴] along the diagonal from rest' 4 0, 'E[x] along the diagonal from rest' 5 0, 'E[xv] along the diagonal from rest' 6 0, 'E[xv²] along the diagonal from rest' 7 0, 'E[xv³] along the diagonal from rest' 8 0, 'E[x²] along the diagonal from rest' 9 0, 'E[x²v] along the diagonal from rest' 10 0, 'E[x²v²] along the diagonal from rest' 11 0, 'E[x³] along the diagonal from rest' 12 0, 'E[x³v] along the diagonal from rest' 13 0, 'E[x⁴] along the diagonal from rest' 14 0, 'E[v] along axis 1 from rest' 15 0, 'E[v²] along axis 1 from rest' 16 0, 'E[x] along axis 1 from rest' 17 0, 'E[xv] along axis 1 from rest' 18 0, 'E[x²] along axis 1 from rest' 19 0, 'E[v] along axis 2 from rest' 20 0, 'E[v²] along axis 2 from rest' 21 0, 'E[x] along axis 2 from rest' 22 0, 'E[xv] along axis 2 from rest' 23 0, 'E[x²] along axis 2 from rest' 24 0, 'E[v] along the diagonal in motion' 25 0, 'E[v²] along the diagonal in motion' 26 0, 'E[v³] along the diagonal in motion' 27 0, 'E[v⁴] along the diagonal in motion' 28 0, 'E[x] along the diagonal in motion' 29 0, 'E[xv] along the diagonal in motion' 30 0, 'E[xv²] along the diagonal in motion' 31 0, 'E[xv³] along the diagonal in motion' 32 0, 'E[x²] along the diagonal in motion' 33 0, 'E[x²v] along the diagonal in motion' 34 0, 'E[x²v²] along the diagonal in motion' 35 0, 'E[x³] along the diagonal in motion' 36 0, 'E[x³v] along the diagonal in motion' 37 0, 'E[x⁴] along the diagonal in motion' 38 0, 'E[v] along axis 1 in motion' 39 0, 'E[v²] along axis 1 in motion' 40 0, 'E[x] along axis 1 in motion' 41 0, 'E[xv] along axis 1 in motion' 42 0, 'E[x²] along axis 1 in motion' 43 0, 'E[v] along axis 2 in motion' 44 0, 'E[v²] along axis 2 in motion' 45 0, 'E[x] along axis 2 in motion' 46 0, 'E[xv] along axis 2 in motion' 47 0, 'E[x²] along axis 2 in motion' 48 0)
plot $panel1_1 using 2:1 with points pt 7 ps size lc rgb '#0072B2' title 'comparison', \
     $panel1_2 using 2:1 with lines dt (6,4) lc rgb '#555555' title 'limits of the check', \
     $panel1_3 using 2:1 with lines dt (6,4) lc rgb '#555555' title ''
unset label
set size 0.5000,0.9605
set origin 0.5000,0.0395

set title 'three-on-a-line.toml'
set key below horizontal height 0.6
unset logscale x
set xlabel 'error, in standard errors'
set xrange [-7.16758661661076069e+00:7.16758661661076069e+00]
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('-5' -5 0, '0' 0 0, '5' 5 0)
unset logscale y
set ylabel ''
set yrange [2.86000000000000014e+01:4.00000000000000022e-01]
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',7.5' ('E[v] along the diagonal from rest' 1 0, 'E[v²] along the diagonal from rest' 2 0, 'E[v³] along the diagonal from rest' 3 0, 'E[v⁴] along the diagonal from rest' 4 0, 'E[x] along the diagonal from rest' 5 0, 'E[xv] along the diagonal from rest' 6 0, 'E[xv²] along the diagonal from rest' 7 0, 'E[xv³] along the diagonal from rest' 8 0, 'E[x²] along the diagonal from rest' 9 0, 'E[x²v] along the diagonal from rest' 10 0, 'E[x²v²] along the diagonal from rest' 11 0, 'E[x³] along the diagonal from rest' 12 0, 'E[x³v] along the diagonal from rest' 13 0, 'E[x⁴] along the diagonal from rest' 14 0, 'E[v] along the diagonal in motion' 15 0, 'E[v²] along the diagonal in motion' 16 0, 'E[v³] along the diagonal in motion' 17 0, 'E[v⁴] along the diagonal in motion' 18 0, 'E[x] along the diagonal in motion' 19 0, 'E[xv] along the diagonal in motion' 20 0, 'E[xv²] along the diagonal in motion' 21 0, 'E[xv³] along the diagonal in motion' 22 0, 'E[x²] along the diagonal in motion' 23 0, 'E[x²v] along the diagonal in motion' 24 0, 'E[x²v²] along the diagonal in motion' 25 0, 'E[x³] along the diagonal in motion' 26 0, 'E[x³v] along the diagonal in motion' 27 0, 'E[x⁴] along the diagonal in motion' 28 0)
plot $panel2_1 using 2:1 with points pt 7 ps size lc rgb '#0072B2' title 'comparison', \
     $panel2_2 using 2:1 with lines dt (6,4) lc rgb '#555555' title 'limits of the check', \
     $panel2_3 using 2:1 with lines dt (6,4) lc rgb '#555555' title ''
unset label
unset multiplot
unset output
