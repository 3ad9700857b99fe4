# CalculiX: axisymmetric elements are good to four digits.
folder=$(mktemp -d) && cd "$folder" || exit
trap 'rm -r "$folder"' EXIT

cat > ring.inp <<END
*NODE, NSET=ALL
1, 1, 0
2, 2, 0
3, 2, 1
4, 1, 1
*ELEMENT, TYPE=CAX4, ELSET=RING
1, 1, 2, 3, 4
*MATERIAL, NAME=M
*ELASTIC
1, 0.3
*SOLID SECTION, ELSET=RING, MATERIAL=M
*STEP
*STATIC
*BOUNDARY
1, 2, 2
2, 2, 2
*CLOAD
3, 2, 5.235987756
4, 2, 4.188790205
*NODE PRINT, NSET=ALL
U
*END STEP
END
ccx ring > ring.log
awk '$1 == 3 { print "an axial strain of 1 comes out as", $3 }' ring.dat
