# gnuplot schemes.gp draws the PNG, and gnuplot -e pdf=1 schemes.gp the PDF.
set encoding utf8
if (exists('pdf')) {
  set terminal pdfcairo noenhanced size 10.80in,3.14in font 'sans,9' fontscale 0.6 linewidth 1
  set output 'schemes.pdf'
  size = 0.45
} else {
  set terminal pngcairo noenhanced size 3240,941 font 'sans,9' fontscale 2.5 linewidth 2.9 dashlength 2.5
  set output 'schemes.png'
  size = 1.7
}
set border 3 lw 0.8
set clip two # or a line whose ends both round to outside the panel is lost
set grid xtics ytics lt 1 lc rgb '#E8E8E8' lw 0.5
set key Left reverse samplen 2 spacing 1.15
set errorbars 1
set label 'Stationary biases at equal cost: a step takes 1.00 to 1.01 gradients. Bars are the solver’s errors, and a bias within two of them of 0 is shown by its bound. The bias at h/3 is interpolated.' at screen 0.015,0.1026 font ',6.5' textcolor rgb '#444444'
set label 'The paper states no observable, rates or start. These are inferred, as the best fit to its Table 1:' at screen 0.015,0.0660 font ',6.5' textcolor rgb '#444444'
set label '|x|², rates equal to the destination’s density, and x = (1, 1), v = 0 in regime 2.' at screen 0.015,0.0293 font ',6.5' textcolor rgb '#444444'
$panel1_1 << e
1 0.0132925286549286 0.0132925286549286 0.0132925286549286
2 0.0151863317531681 0.0151863317531681 0.0151863317531681
3 0.0172699526964148 0.0172699526964148 0.0172699526964148
4 0.0186577799608396 0.0186577799608396 0.0186577799608396
5 0.0206910488348859 0.0206910488348859 0.0206910488348859
6 0.0225367720397644 0.0225367720397644 0.0225367720397644
7 0.132547018648309 0.132547018648309 0.132547018648309
e
$panel1_2 << e
1 0.00873668372911741 0.00871288216442432 0.0087604852938105
2 0.009428202369502 0.00941843661291117 0.00943796812609283
3 0.013439153727012 0.0125910708442605 0.0142872366097634
4 0.00281126906365938 0.00192461467579814 0.00369792345152062
5 0.000500823689930055 0.000474599677070717 0.000527047702789393
6 0.00107732826416857 0.0010656296997178 0.00108902682861934
7 0.0833035051703838 0.0832577387770713 0.0833492715636963
e
$panel2_1 << e
1 0.00326534966791812 0.00326534966791812 0.00326534966791812
2 0.00373243606576455 0.00373243606576455 0.00373243606576455
3 0.00423329192744932 0.00423329192744932 0.00423329192744932
4 0.00467804797584668 0.00467804797584668 0.00467804797584668
5 0.00517590141357227 0.00517590141357227 0.00517590141357227
6 0.005640076182731 0.005640076182731 0.005640076182731
7 0.0633437348269597 0.0633437348269597 0.0633437348269597
e
$panel2_2 << e
1 0.000400527706369155 0.00039872409156899 0.000402331321169321
2 0.000443896685276573 0.000441093278943449 0.000446700091609696
3 0.000588428394843932 0.000582011054703617 0.000594845734984247
4 9.9280949666802e-05 9.29843774919082e-05 0.000105577521841696
5 2.19526268720217e-05 1.81381785508154e-05 2.57670751932281e-05
6 4.14450305544958e-05 3.93493814343141e-05 4.35406796746775e-05
7 0.014166376774235 0.0141279285818623 0.0142048249666077
e
$panel3_1 << e
1 0.000812883742159852 0.000812883742159852 0.000812883742159852
2 0.000929267155862595 0.000929267155862595 0.000929267155862595
3 0.00105332512819305 0.00105332512819305 0.00105332512819305
4 0.00117028851515175 0.00117028851515175 0.00117028851515175
5 0.0012941587542167 0.0012941587542167 0.0012941587542167
6 0.00141036235055167 0.00141036235055167 0.00141036235055167
7 0.0310155706837805 0.0310155706837805 0.0310155706837805
e
$panel3_2 << e
1 2.34586027044181e-05 2.29342991779791e-05 2.39829062308572e-05
2 2.61077484723783e-05 2.51424457851943e-05 2.70730511595623e-05
3 3.37612151887212e-05 3.28832511408234e-05 3.4639179236619e-05
4 5.08593986140284e-06 4.21502546959392e-06 5.95685425321176e-06
6 2.33027227624586e-06 1.90593548896299e-06 2.75460906352873e-06
7 0.00305039842512933 0.00301931087980058 0.00308148597045808
e
$panel3_3 << e
5 2.34211126229468e-06 2.34211126229468e-06 2.34211126229468e-06
e
set multiplot
set size 0.3333,0.8607
set origin 0.0000,0.1393

set title '3.75 steps per unit time'
set key below horizontal height 0.6
unset logscale x
set xlabel 'absolute bias of |x|²'
set xrange [3.38504843254927904e-04:1.85837140887814667e-01]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '0.001' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '0.01' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0)
unset logscale y
set ylabel ''
set yrange [7.59999999999999964e+00:4.00000000000000022e-01]
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',7.5' ('SBEBS' 1 0, 'BESEB' 2 0, 'BSESB' 3 0, 'ESBSE' 4 0, 'SEBES' 5 0, 'EBSBE' 6 0, 'Langevin' 7 0)
plot $panel1_1 using 2:1 with points pt 7 ps size lc rgb '#0072B2' title 'h = 0.8/3', \
     $panel1_2 using 2:1:3:4 with xerrorbars pt 5 ps size lc rgb '#D55E00' title 'Richardson, h = 0.8 and 0.4'
unset label
set size 0.3333,0.8607
set origin 0.3333,0.1393

set title '7.5 steps per unit time'
set key below horizontal height 0.6
unset logscale x
set xlabel 'absolute bias of |x|²'
set xrange [1.11174983362320809e-05:1.03345189503873280e-01]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('' 2e-05 1, '' 3e-05 1, '' 4e-05 1, '' 5e-05 1, '' 6e-05 1, '' 7e-05 1, '' 8e-05 1, '' 9e-05 1, '10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0)
unset logscale y
set ylabel ''
set yrange [7.59999999999999964e+00:4.00000000000000022e-01]
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',7.5' ('SBEBS' 1 0, 'BESEB' 2 0, 'BSESB' 3 0, 'ESBSE' 4 0, 'SEBES' 5 0, 'EBSBE' 6 0, 'Langevin' 7 0)
plot $panel2_1 using 2:1 with points pt 7 ps size lc rgb '#0072B2' title 'h = 0.4/3', \
     $panel2_2 using 2:1:3:4 with xerrorbars pt 5 ps size lc rgb '#D55E00' title 'Richardson, h = 0.4 and 0.2'
unset label
set size 0.3333,0.8607
set origin 0.6667,0.1393

set title '15 steps per unit time'
set key below horizontal height 0.6
unset logscale x
set xlabel 'absolute bias of |x|²'
set xrange [1.06517239320696456e-06:5.54968165281499032e-02]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('' 2e-06 1, '' 3e-06 1, '' 4e-06 1, '' 5e-06 1, '' 6e-06 1, '' 7e-06 1, '' 8e-06 1, '' 9e-06 1, '10⁻⁵' 1e-05 0, '' 2e-05 1, '' 3e-05 1, '' 4e-05 1, '' 5e-05 1, '' 6e-05 1, '' 7e-05 1, '' 8e-05 1, '' 9e-05 1, '10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1)
unset logscale y
set ylabel ''
set yrange [7.59999999999999964e+00:4.00000000000000022e-01]
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',7.5' ('SBEBS' 1 0, 'BESEB' 2 0, 'BSESB' 3 0, 'ESBSE' 4 0, 'SEBES' 5 0, 'EBSBE' 6 0, 'Langevin' 7 0)
plot $panel3_1 using 2:1 with points pt 7 ps size lc rgb '#0072B2' title 'h = 0.2/3', \
     $panel3_2 using 2:1:3:4 with xerrorbars pt 5 ps size lc rgb '#D55E00' title 'Richardson, h = 0.2 and 0.1', \
     $panel3_3 using 2:1 with points pt 4 ps 1.9*size lc rgb '#D55E00' title 'the same, at most'
unset label
unset multiplot
unset output
