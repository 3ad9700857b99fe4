# CalculiX: a dynamic step loses an order if supports are not at zero.
folder=$(mktemp -d) && cd "$folder" || exit
trap 'rm -r "$folder"' EXIT

for shift in 0 1; do
cat > swing.inp <<END
*NODE, NSET=ALL
$(awk 'BEGIN { for (n = 0; n < 8; n++) print n + 1 "," n % 2 "," int(n / 2) % 2 "," int(n / 4) }')
*ELEMENT, TYPE=C3D8, ELSET=CUBE
1, 1, 2, 4, 3, 5, 6, 8, 7
*MATERIAL, NAME=M
*ELASTIC
1, 0.3
*DENSITY
1
*SOLID SECTION, ELSET=CUBE, MATERIAL=M
*INITIAL CONDITIONS, TYPE=DISPLACEMENT
$(for node in 1 2 3 4 5 6 7; do echo "$node, 1, $shift."; done)
8, 1, $shift.1
*STEP
*DYNAMIC, DIRECT
0.05, 2
*BOUNDARY
ALL, 2, 3
$(for node in 1 2 3 4 5 6 7; do echo "$node, 1, 1, $shift."; done)
*NODE PRINT, NSET=ALL
U
*END STEP
END
ccx swing > swing.log
awk -v by=$shift '$1 == 8 { u = $2 } END { printf "moved by %d: it ends at %.3f\n", by, u - by }' swing.dat
done
