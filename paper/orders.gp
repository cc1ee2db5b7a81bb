# gnuplot orders.gp draws the PNG, and gnuplot -e pdf=1 orders.gp the PDF.
set encoding utf8
if (exists('pdf')) {
  set terminal pdfcairo noenhanced size 10.80in,8.54in font 'sans,9' fontscale 0.6 linewidth 1
  set output 'orders.pdf'
  size = 0.45
} else {
  set terminal pngcairo noenhanced size 3240,2561 font 'sans,9' fontscale 2.5 linewidth 2.9 dashlength 2.5
  set output 'orders.png'
  size = 1.7
}
set border 3 lw 0.8
set clip two # or a line whose ends both round to outside the panel is lost
set grid xtics ytics lt 1 lc rgb '#E8E8E8' lw 0.5
set key Left reverse samplen 2 spacing 1.15
set errorbars 1
set label 'Stationary biases from the spectral solver; bars are its truncation errors. The order is fitted to the three smallest steps.' at screen 0.015,0.0377 font ',6.5' textcolor rgb '#444444'
set label 'The paper states no observable, rates or start. These are inferred, as the best fit to its Table 1:' at screen 0.015,0.0242 font ',6.5' textcolor rgb '#444444'
set label '|x|², rates equal to the destination’s density, and x = (1, 1), v = 0 in regime 2.' at screen 0.015,0.0108 font ',6.5' textcolor rgb '#444444'
$panel1_1 << e
0.8 0.184521833983098 0.184464068189269 0.184579599776928
0.4 0.0465060762632221 0.0465008497020349 0.0465113028244093
0.2 0.0116429835359595 0.0116414293400154 0.0116445377319037
0.1 0.00291168907653498 0.00291126423461938 0.00291211391845058
0.05 0.000727979009786495 0.000727868455872647 0.000728089563700342
e
$panel1_2 << e
0.025 0.03 0.03 0.03
0.8 0.96 0.96 0.96
e
$panel1_3 << e
0.05 0.00015 0.00015 0.00015
0.8 0.0384 0.0384 0.0384
e
$panel2_1 << e
0.8 0.149403055360547 0.149341307770649 0.149464802950445
0.4 0.0307982510432987 0.0307958367672534 0.030800665319344
0.2 0.00739916698104781 0.007398417838959 0.00739991612313662
0.1 0.00183219779323364 0.00183199185111101 0.00183240373535627
0.05 0.000456966284794694 0.000456911701198408 0.000457020868390981
e
$panel2_2 << e
0.025 0.03 0.03 0.03
0.8 0.96 0.96 0.96
e
$panel2_3 << e
0.05 0.00015 0.00015 0.00015
0.8 0.0384 0.0384 0.0384
e
$panel3_1 << e
0.8 0.168907341200589 0.16889061155707 0.168924070844107
0.4 0.0351556835230207 0.0351525416164572 0.0351588254295842
0.2 0.00845599836679774 0.00845468128868877 0.00845731544490671
0.1 0.00209441878034515 0.00209402407285701 0.0020948134878333
0.05 0.000522400603202957 0.000522293598528409 0.000522507607877505
e
$panel3_2 << e
0.025 0.03 0.03 0.03
0.8 0.96 0.96 0.96
e
$panel3_3 << e
0.05 0.00015 0.00015 0.00015
0.8 0.0384 0.0384 0.0384
e
$panel4_1 << e
0.8 0.200977510069604 0.198500019834704 0.203455000304504
0.4 0.0401650122221421 0.0401483226188035 0.0401817018254807
0.2 0.00959993175940258 0.00959929115513199 0.00960057236367316
0.1 0.0023746620284591 0.00237416370649083 0.00237516035042738
0.05 0.000592085841731428 0.000591965275042784 0.000592206408420073
e
$panel4_2 << e
0.025 0.03 0.03 0.03
0.8 0.96 0.96 0.96
e
$panel4_3 << e
0.05 0.00015 0.00015 0.00015
0.8 0.0384 0.0384 0.0384
e
$panel5_1 << e
0.8 0.158603715126206 0.156009160932068 0.161198269320345
0.4 0.0417593805792961 0.0417430283369348 0.0417757328216574
0.2 0.0105143058570741 0.0105136714885333 0.010514940225615
0.1 0.00263239091916459 0.00263189632550594 0.00263288551282323
0.05 0.00065835363576646 0.000658230937348404 0.000658476334184517
e
$panel5_2 << e
0.025 0.03 0.03 0.03
0.8 0.96 0.96 0.96
e
$panel5_3 << e
0.05 0.00015 0.00015 0.00015
0.8 0.0384 0.0384 0.0384
e
$panel6_1 << e
0.8 0.199230563293779 0.19921200190151 0.199249124686048
0.4 0.0506156370215711 0.0506115034463003 0.0506197705968419
0.2 0.0126849930283087 0.0126844546852862 0.0126855313713311
0.1 0.00317299596128435 0.0031728122944495 0.0031731796281192
0.05 0.000793356763337794 0.000793305117885676 0.000793408408789912
e
$panel6_2 << e
0.025 0.03 0.03 0.03
0.8 0.96 0.96 0.96
e
$panel6_3 << e
0.05 0.00015 0.00015 0.00015
0.8 0.0384 0.0384 0.0384
e
$panel7_1 << e
0.8 0.192616695650606 0.192610383349582 0.19262300795163
0.4 0.0486438238524469 0.0486436184089398 0.0486440292959541
0.2 0.0121827697079776 0.0121827341541513 0.0121828052618039
0.1 0.00304696273533745 0.0030469519160774 0.0030469735545975
0.05 0.000761818724793324 0.000761818124056164 0.000761819325530485
e
$panel7_2 << e
0.025 0.03 0.03 0.03
0.8 0.96 0.96 0.96
e
$panel7_3 << e
0.05 0.00015 0.00015 0.00015
0.8 0.0384 0.0384 0.0384
e
$panel8_1 << e
0.8 0.162970963829336 0.162965293307827 0.162976634350846
0.4 0.033033373398917 0.0330331365353112 0.0330336102625228
0.2 0.00791620788216923 0.00791616415179074 0.00791625161254773
0.1 0.00195913912600965 0.00195912795701742 0.00195915029500189
0.05 0.000488561345043567 0.000488560689284109 0.000488562000803026
e
$panel8_2 << e
0.025 0.03 0.03 0.03
0.8 0.96 0.96 0.96
e
$panel8_3 << e
0.05 0.00015 0.00015 0.00015
0.8 0.0384 0.0384 0.0384
e
$panel9_1 << e
0.8 0.499833063480957 0.49981972136424 0.499846405597674
0.4 0.208264779155287 0.208248567016989 0.208280991293585
0.2 0.0970492011905258 0.0970380831634884 0.0970603192175633
0.1 0.0469994013826983 0.0469894166235526 0.0470093861418439
0.05 0.0231426666735784 0.0231242248618376 0.0231611084853193
0.025 0.0114843761355228 0.0114540138978407 0.0115147383732048
e
$panel9_2 << e
0.025 0.03 0.03 0.03
0.8 0.96 0.96 0.96
e
$panel9_3 << e
0.05 0.00015 0.00015 0.00015
0.8 0.0384 0.0384 0.0384
e
set multiplot
set size 0.3333,0.3163
set origin 0.0000,0.6837

set title 'SEBES: order 2.000'
set key inside bottom right vertical height 0.5
unset logscale x
set xlabel 'step size h'
set xrange [2.00000000000000004e-02:1.00000000000000000e+00]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.02' 0.02 0, '' 0.03 1, '' 0.04 1, '0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1, '0.5' 0.5 0, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '1' 1 0)
unset logscale y
set ylabel 'absolute bias of |x|²'
set yrange [1.00000000000000005e-04:2.00000000000000000e+00]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0, '' 0.2 1, '' 0.3 1, '' 0.4 1, '' 0.5 1, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '10⁰' 1 0, '' 2 1)
plot $panel1_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'C = -0.291', \
     $panel1_2 using 1:2 with lines dt (1,3) lc rgb '#555555' title 'slope 1', \
     $panel1_3 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2'
unset label
set size 0.3333,0.3163
set origin 0.3333,0.6837

set title 'SBEBS: order 2.009'
set key inside bottom right vertical height 0.5
unset logscale x
set xlabel 'step size h'
set xrange [2.00000000000000004e-02:1.00000000000000000e+00]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.02' 0.02 0, '' 0.03 1, '' 0.04 1, '0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1, '0.5' 0.5 0, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '1' 1 0)
unset logscale y
set ylabel 'absolute bias of |x|²'
set yrange [1.00000000000000005e-04:2.00000000000000000e+00]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0, '' 0.2 1, '' 0.3 1, '' 0.4 1, '' 0.5 1, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '10⁰' 1 0, '' 2 1)
plot $panel2_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'C = 0.183', \
     $panel2_2 using 1:2 with lines dt (1,3) lc rgb '#555555' title 'slope 1', \
     $panel2_3 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2'
unset label
set size 0.3333,0.3163
set origin 0.6667,0.6837

set title 'BESEB: order 2.008'
set key inside bottom right vertical height 0.5
unset logscale x
set xlabel 'step size h'
set xrange [2.00000000000000004e-02:1.00000000000000000e+00]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.02' 0.02 0, '' 0.03 1, '' 0.04 1, '0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1, '0.5' 0.5 0, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '1' 1 0)
unset logscale y
set ylabel 'absolute bias of |x|²'
set yrange [1.00000000000000005e-04:2.00000000000000000e+00]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0, '' 0.2 1, '' 0.3 1, '' 0.4 1, '' 0.5 1, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '10⁰' 1 0, '' 2 1)
plot $panel3_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'C = 0.209', \
     $panel3_2 using 1:2 with lines dt (1,3) lc rgb '#555555' title 'slope 1', \
     $panel3_3 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2'
unset label
set size 0.3333,0.3163
set origin 0.0000,0.3675

set title 'BSESB: order 2.010'
set key inside bottom right vertical height 0.5
unset logscale x
set xlabel 'step size h'
set xrange [2.00000000000000004e-02:1.00000000000000000e+00]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.02' 0.02 0, '' 0.03 1, '' 0.04 1, '0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1, '0.5' 0.5 0, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '1' 1 0)
unset logscale y
set ylabel 'absolute bias of |x|²'
set yrange [1.00000000000000005e-04:2.00000000000000000e+00]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0, '' 0.2 1, '' 0.3 1, '' 0.4 1, '' 0.5 1, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '10⁰' 1 0, '' 2 1)
plot $panel4_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'C = 0.237', \
     $panel4_2 using 1:2 with lines dt (1,3) lc rgb '#555555' title 'slope 1', \
     $panel4_3 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2'
unset label
set size 0.3333,0.3163
set origin 0.3333,0.3675

set title 'ESBSE: order 1.999'
set key inside bottom right vertical height 0.5
unset logscale x
set xlabel 'step size h'
set xrange [2.00000000000000004e-02:1.00000000000000000e+00]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.02' 0.02 0, '' 0.03 1, '' 0.04 1, '0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1, '0.5' 0.5 0, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '1' 1 0)
unset logscale y
set ylabel 'absolute bias of |x|²'
set yrange [1.00000000000000005e-04:2.00000000000000000e+00]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0, '' 0.2 1, '' 0.3 1, '' 0.4 1, '' 0.5 1, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '10⁰' 1 0, '' 2 1)
plot $panel5_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'C = -0.263', \
     $panel5_2 using 1:2 with lines dt (1,3) lc rgb '#555555' title 'slope 1', \
     $panel5_3 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2'
unset label
set size 0.3333,0.3163
set origin 0.6667,0.3675

set title 'EBSBE: order 2.000'
set key inside bottom right vertical height 0.5
unset logscale x
set xlabel 'step size h'
set xrange [2.00000000000000004e-02:1.00000000000000000e+00]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.02' 0.02 0, '' 0.03 1, '' 0.04 1, '0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1, '0.5' 0.5 0, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '1' 1 0)
unset logscale y
set ylabel 'absolute bias of |x|²'
set yrange [1.00000000000000005e-04:2.00000000000000000e+00]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0, '' 0.2 1, '' 0.3 1, '' 0.4 1, '' 0.5 1, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '10⁰' 1 0, '' 2 1)
plot $panel6_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'C = -0.317', \
     $panel6_2 using 1:2 with lines dt (1,3) lc rgb '#555555' title 'slope 1', \
     $panel6_3 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2'
unset label
set size 0.3333,0.3163
set origin 0.0000,0.0512

set title 'EBE (one component): order 2.000'
set key inside bottom right vertical height 0.5
unset logscale x
set xlabel 'step size h'
set xrange [2.00000000000000004e-02:1.00000000000000000e+00]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.02' 0.02 0, '' 0.03 1, '' 0.04 1, '0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1, '0.5' 0.5 0, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '1' 1 0)
unset logscale y
set ylabel 'absolute bias of |x|²'
set yrange [1.00000000000000005e-04:2.00000000000000000e+00]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0, '' 0.2 1, '' 0.3 1, '' 0.4 1, '' 0.5 1, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '10⁰' 1 0, '' 2 1)
plot $panel7_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'C = -0.305', \
     $panel7_2 using 1:2 with lines dt (1,3) lc rgb '#555555' title 'slope 1', \
     $panel7_3 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2'
unset label
set size 0.3333,0.3163
set origin 0.3333,0.0512

set title 'BEB (one component): order 2.009'
set key inside bottom right vertical height 0.5
unset logscale x
set xlabel 'step size h'
set xrange [2.00000000000000004e-02:1.00000000000000000e+00]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.02' 0.02 0, '' 0.03 1, '' 0.04 1, '0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1, '0.5' 0.5 0, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '1' 1 0)
unset logscale y
set ylabel 'absolute bias of |x|²'
set yrange [1.00000000000000005e-04:2.00000000000000000e+00]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0, '' 0.2 1, '' 0.3 1, '' 0.4 1, '' 0.5 1, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '10⁰' 1 0, '' 2 1)
plot $panel8_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'C = 0.195', \
     $panel8_2 using 1:2 with lines dt (1,3) lc rgb '#555555' title 'slope 1', \
     $panel8_3 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2'
unset label
set size 0.3333,0.3163
set origin 0.6667,0.0512

set title 'Langevin: order 1.016'
set key inside bottom right vertical height 0.5
unset logscale x
set xlabel 'step size h'
set xrange [2.00000000000000004e-02:1.00000000000000000e+00]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.02' 0.02 0, '' 0.03 1, '' 0.04 1, '0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1, '0.5' 0.5 0, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '1' 1 0)
unset logscale y
set ylabel 'absolute bias of |x|²'
set yrange [1.00000000000000005e-04:2.00000000000000000e+00]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0, '' 0.2 1, '' 0.3 1, '' 0.4 1, '' 0.5 1, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '10⁰' 1 0, '' 2 1)
plot $panel9_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'C = 0.456', \
     $panel9_2 using 1:2 with lines dt (1,3) lc rgb '#555555' title 'slope 1', \
     $panel9_3 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2'
unset label
unset multiplot
unset output
