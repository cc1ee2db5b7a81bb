# gnuplot figure1.gp draws the PNG, and gnuplot -e pdf=1 figure1.gp the PDF.
set encoding utf8
if (exists('pdf')) {
  set terminal pdfcairo noenhanced size 4.80in,4.04in font 'sans,9' fontscale 0.6 linewidth 1
  set output 'figure1.pdf'
  size = 0.45
} else {
  set terminal pngcairo noenhanced size 1440,1211 font 'sans,9' fontscale 2.5 linewidth 2.9 dashlength 2.5
  set output 'figure1.png'
  size = 1.7
}
set border 3 lw 0.8
set clip two # or a line whose ends both round to outside the panel is lost
set grid xtics ytics lt 1 lc rgb '#E8E8E8' lw 0.5
set key Left reverse samplen 2 spacing 1.15
set errorbars 1
set label '95% intervals from 100 million trajectories a row for SEBES and 1 million for switching Langevin.' at screen 0.015,0.0798 font ',6.5' textcolor rgb '#444444'
set label 'The paper states no observable, rates or start. These are inferred, as the best fit to its Table 1:' at screen 0.015,0.0513 font ',6.5' textcolor rgb '#444444'
set label '|x|², rates equal to the destination’s density, and x = (1, 1), v = 0 in regime 2.' at screen 0.015,0.0228 font ',6.5' textcolor rgb '#444444'
$panel1_1 << e
0.57 0.0926367321302921 0.0917348625191419 0.0935386017414424
0.6 0.103270356620476 0.102370546909134 0.104170166331819
0.64 0.117381905267581 0.116485347589332 0.11827846294583
0.72 0.148383820608333 0.147494079183138 0.149273562033528
0.81 0.186603992572485 0.18572270663239 0.187485278512579
0.9 0.230106649595007 0.229234754781155 0.230978544408859
e
$panel1_2 << e
0.57 0.312709674123202 0.302751759972856 0.322667588273547
0.6 0.344743522548894 0.334735102853739 0.354751942244049
0.64 0.373329062534539 0.36323983908108 0.383418285987999
0.72 0.430785196346678 0.420571570682776 0.44099882201058
0.81 0.502635827087972 0.492281631673315 0.512990022502629
0.9 0.592235222673692 0.581706480328169 0.602763965019216
e
$panel1_3 << e
0.9 0.23046 0.23046 0.23046
0.81 0.18721 0.18721 0.18721
0.72 0.14758 0.14758 0.14758
0.64 0.11721 0.11721 0.11721
0.6 0.10322 0.10322 0.10322
0.57 0.0928 0.0928 0.0928
0.9 0.60131 0.60131 0.60131
0.81 0.51139 0.51139 0.51139
0.72 0.43984 0.43984 0.43984
0.64 0.37165 0.37165 0.37165
0.6 0.33447 0.33447 0.33447
0.57 0.32556 0.32556 0.32556
e
$panel1_4 << e
0.57 0.0646088337251759 0.0646088337251759 0.0646088337251759
0.9 0.161074654716505 0.161074654716505 0.161074654716505
e
$panel1_5 << e
0.57 0.262557615385337 0.262557615385337 0.262557615385337
0.9 0.414564655871585 0.414564655871585 0.414564655871585
e
set multiplot
set size 1.0000,0.8918
set origin 0.0000,0.1082

set title ''
set key inside bottom right vertical height 0.5
unset logscale x
set xlabel 'step size h'
set xrange [5.54590973124996611e-01:9.25006040234227500e-01]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.6' 0.6 0, '0.7' 0.7 0, '0.8' 0.8 0, '0.9' 0.9 0)
unset logscale y
set ylabel 'weak error of |x|² at T = 200'
set yrange [4.00000000000000008e-02:7.09304178723865641e-01]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('' 0.04 1, '0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1, '0.5' 0.5 0, '' 0.6 1, '' 0.7 1)
plot $panel1_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'SEBES, fitted slope 1.98', \
     $panel1_2 using 1:2:3:4 with yerrorlines pt 5 ps size lc rgb '#D55E00' title 'switching Langevin, fitted slope 1.35', \
     $panel1_3 using 1:2 with points pt 6 ps 1.9*size lc rgb '#555555' title 'printed in the paper', \
     $panel1_4 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2', \
     $panel1_5 using 1:2 with lines dt (1,3) lc rgb '#555555' title 'slope 1'
unset label
unset multiplot
unset output
