# gnuplot distances.gp draws the PNG, and gnuplot -e pdf=1 distances.gp the PDF.
set encoding utf8
if (exists('pdf')) {
  set terminal pdfcairo noenhanced size 4.80in,4.15in font 'sans,9' fontscale 0.6 linewidth 1
  set output 'distances.pdf'
  size = 0.45
} else {
  set terminal pngcairo noenhanced size 1440,1246 font 'sans,9' fontscale 2.5 linewidth 2.9 dashlength 2.5
  set output 'distances.png'
  size = 1.7
}
set border 3 lw 0.8
set clip two # or a line whose ends both round to outside the panel is lost
set grid xtics ytics lt 1 lc rgb '#E8E8E8' lw 0.5
set key Left reverse samplen 2 spacing 1.15
set errorbars 1
set label 'The stationary law of SEBES, with fitted orders. Total variations are over (x, v, regime);' at screen 0.015,0.1053 font ',6.5' textcolor rgb '#444444'
set label 'the weight is 1 + |x|² + |v|².' at screen 0.015,0.0776 font ',6.5' textcolor rgb '#444444'
set label 'The paper states no observable, rates or start. These are inferred, as the best fit to its Table 1:' at screen 0.015,0.0499 font ',6.5' textcolor rgb '#444444'
set label '|x|², rates equal to the destination’s density, and x = (1, 1), v = 0 in regime 2.' at screen 0.015,0.0222 font ',6.5' textcolor rgb '#444444'
$panel1_1 << e
0.4 0.0264444940456942 0.0264058505865167 0.0264831375048717
0.2 0.00647124780842089 0.00646293353842112 0.00647956207842065
0.1 0.00160940720189514 0.00160740226995866 0.00161141213383163
0.05 0.000401831419016869 0.00040133038842734 0.000402332449606398
e
$panel1_2 << e
0.4 0.261486283569642 0.261371983036892 0.261600584102393
0.2 0.0639704541234317 0.0639458170694953 0.063995091177368
0.1 0.0159094628017559 0.0159035322831554 0.0159153933203564
0.05 0.00397223462478411 0.00397076025941674 0.00397370899015148
e
$panel1_3 << e
0.4 0.00410402599109361 0.00406160736717618 0.00414644461501105
0.2 0.00101733412134098 0.0010065214908675 0.00102814675181446
0.1 0.000253797107185572 0.000251061964337671 0.000256532250033472
0.05 6.34155391938661e-05 6.27286320211473e-05 6.41024463665849e-05
e
$panel1_4 << e
0.4 0.00497192283645731 0.00496365785670591 0.00498018781620871
0.2 0.00123427675540771 0.00123204066737678 0.00123651284343865
0.1 0.000308031755864906 0.000307454587090698 0.000308608924639114
0.05 7.69738389170158e-05 7.68272501233693e-05 7.71204277106624e-05
e
$panel1_5 << e
0.2 0.000113486493517151 0.000113128363905618 0.000113844623128683
0.1 2.83754141094169e-05 2.82859864762621e-05 2.84648417425717e-05
0.05 7.09410771094572e-06 7.07169149521589e-06 7.11652392667555e-06
e
$panel1_6 << e
0.05 0.00794446924956821 0.00794446924956821 0.00794446924956821
0.4 0.508446031972366 0.508446031972366 0.508446031972366
e
set multiplot
set size 1.0000,0.8671
set origin 0.0000,0.1329

set title ''
set key below horizontal height 0.6
unset logscale x
set xlabel 'step size h'
set xrange [4.41351498145327523e-02:4.53153554118319424e-01]
set logscale x
unset xtics
set xtics nomirror out scale 0.6,0.3 font ',9' ('0.05' 0.05 0, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '0.1' 0.1 0, '0.2' 0.2 0, '' 0.3 1, '' 0.4 1)
unset logscale y
set ylabel 'distance from the target'
set yrange [3.61509748338915255e-06:9.94599314844588189e-01]
set logscale y
unset ytics
set ytics nomirror out scale 0.6,0.3 font ',9' ('' 4e-06 1, '' 5e-06 1, '' 6e-06 1, '' 7e-06 1, '' 8e-06 1, '' 9e-06 1, '10⁻⁵' 1e-05 0, '' 2e-05 1, '' 3e-05 1, '' 4e-05 1, '' 5e-05 1, '' 6e-05 1, '' 7e-05 1, '' 8e-05 1, '' 9e-05 1, '10⁻⁴' 0.0001 0, '' 0.0002 1, '' 0.0003 1, '' 0.0004 1, '' 0.0005 1, '' 0.0006 1, '' 0.0007 1, '' 0.0008 1, '' 0.0009 1, '10⁻³' 0.001 0, '' 0.002 1, '' 0.003 1, '' 0.004 1, '' 0.005 1, '' 0.006 1, '' 0.007 1, '' 0.008 1, '' 0.009 1, '10⁻²' 0.01 0, '' 0.02 1, '' 0.03 1, '' 0.04 1, '' 0.05 1, '' 0.06 1, '' 0.07 1, '' 0.08 1, '' 0.09 1, '10⁻¹' 0.1 0, '' 0.2 1, '' 0.3 1, '' 0.4 1, '' 0.5 1, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1)
plot $panel1_1 using 1:2:3:4 with yerrorlines pt 7 ps size lc rgb '#0072B2' title 'total variation: 2.005', \
     $panel1_2 using 1:2:3:4 with yerrorlines pt 5 ps size lc rgb '#D55E00' title 'weighted total variation: 2.005', \
     $panel1_3 using 1:2:3:4 with yerrorlines pt 9 ps size lc rgb '#009E73' title 'bounded-Lipschitz, x₁ marginal: 2.002', \
     $panel1_4 using 1:2:3:4 with yerrorlines pt 13 ps size lc rgb '#CC79A7' title 'W₁, x₁ marginal: 2.002', \
     $panel1_5 using 1:2:3:4 with yerrorlines pt 11 ps size lc rgb '#E69F00' title 'bias of a half-space: 2.000', \
     $panel1_6 using 1:2 with lines dt (6,4) lc rgb '#555555' title 'slope 2'
unset label
unset multiplot
unset output
