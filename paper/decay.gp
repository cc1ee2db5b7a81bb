# gnuplot decay.gp draws the PNG, and gnuplot -e pdf=1 decay.gp the PDF.
set encoding utf8
if (exists('pdf')) {
  set terminal pdfcairo noenhanced size 7.20in,3.25in font 'sans,9' fontscale 0.6 linewidth 1
  set output 'decay.pdf'
  size = 0.45
} else {
  set terminal pngcairo noenhanced size 2160,976 font 'sans,9' fontscale 2.5 linewidth 2.9 dashlength 2.5
  set output 'decay.png'
  size = 1.7
}
set border 3 lw 0.8
set clip two # or a line whose ends both round to outside the panel is lost
set grid xtics ytics lt 1 lc rgb '#E8E8E8' lw 0.5
set key Left reverse samplen 2 spacing 1.15
set errorbars 1
set label 'SEBES. Bars are truncation errors on the left, and one standard error on the right, where h = 0.6' at screen 0.015,0.1344 font ',6.5' textcolor rgb '#444444'
set label 'and the chain starts at the centre of regime 1.' at screen 0.015,0.0990 font ',6.5' textcolor rgb '#444444'
set label 'The paper states no observable, rates or start. These are inferred, as the best fit to its Table 1:' at screen 0.015,0.0637 font ',6.5' textcolor rgb '#444444'
set label '|x|², rates equal to the destination’s density, and x = (1, 1), v = 0 in regime 2.' at screen 0.015,0.0283 font ',6.5' textcolor rgb '#444444'
$panel1_1 << e
0.9 0.0237632055646643 0.0237438264477294 0.0237825846815993
0.57 0.0256807558268073 0.025649266666493 0.0257122449871217
0.4 0.0263244635210227 0.0262907567886271 0.0263581702534182
0.2 0.0267887462823596 0.0267468863429981 0.0268306062217212
0.1 0.0269070297042497 0.0268622522641572 0.0269518071443422
0.05 0.0269363527403283 0.0268906961167308 0.0269820093639258
e
$panel1_2 << e
0.9 0.0604214227188156 0.0602956666320064 0.0605471788056247
0.57 0.0678398470684947 0.0676736792407651 0.0680060148962244
0.4 0.0703817037961572 0.0701854526258401 0.0705779549664744
0.2 0.0722567175641105 0.0720437755573499 0.072469659570871
0.1 0.0727361280612649 0.0725028471011899 0.07296940902134
0.05 0.072859895788542 0.0726194227631868 0.0731003688138972
e
$panel2_1 << e
19.8 0.280215987932969 0.278826587009563 0.281605388856375
39.6 0.167487875204856 0.165733602491391 0.169242147918322
59.4 0.102560310277292 0.100676749586459 0.104443870968124
79.2 0.0642802719972533 0.0623412237613674 0.0662193202331391
e
$panel2_2 << e
19.8 0.280293728099723 0.280293728099723 0.280293728099723
39.6 0.169244842190866 0.169244842190866 0.169244842190866
59.4 0.102076336337637 0.102076336337637 0.102076336337637
79.2 0.0615641960819248 0.0615641960819248 0.0615641960819248
e
$panel2_3 << e
19.8 0.280716193534405 0.280716193534405 0.280716193534405
39.6 0.169286001995033 0.169286001995033 0.169286001995033
59.4 0.102087984703134 0.102087984703134 0.102087984703134
79.2 0.0615641960819248 0.0615641960819248 0.0615641960819248
e
set multiplot
set size 0.5000,0.8303
set origin 0.0000,0.1697

set title ''
set key below horizontal height 0.6
unset logscale x
set xlabel 'step size h'
set xrange [0.00000000000000000e+00:1.00000000000000000e+00]
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0' 0 0, '0.2' 0.2 0, '0.4' 0.4 0, '0.6' 0.6 0, '0.8' 0.8 0, '1' 1 0)
unset logscale y
set ylabel 'decay rate γ'
set yrange [0.00000000000000000e+00:7.60243835664530798e-02]
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('0' 0 0, '0.02' 0.02 0, '0.04' 0.04 0, '0.06' 0.06 0)
plot $panel1_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'density rates', \
     $panel1_2 using 1:2:3:4 with yerrorlines pt 5 ps size lc rgb '#D55E00' title 'gibbs rates'
unset label
set size 0.5000,0.8303
set origin 0.5000,0.1697

set title ''
set key below horizontal height 0.6
unset logscale x
set xlabel 'time'
set xrange [1.74240000000000030e+01:8.15760000000000218e+01]
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('20' 20 0, '30' 30 0, '40' 40 0, '50' 50 0, '60' 60 0, '70' 70 0, '80' 80 0)
unset logscale y
set ylabel 'excess mass of regime 1'
set yrange [5.61965232793678396e-02:3.08503237666406416e-01]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1)
plot $panel2_1 using 1:2:3:4 with yerrorbars pt 7 ps size lc rgb '#0072B2' title 'sampler', \
     $panel2_2 using 1:2 with lines lc rgb '#D55E00' title 'solver', \
     $panel2_3 using 1:2 with lines dt (6,4) lc rgb '#009E73' title 'exp(-γt)'
unset label
unset multiplot
unset output
