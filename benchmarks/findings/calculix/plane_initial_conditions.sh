# CalculiX: plane elements ignore initial displacements and velocities.
folder=$(mktemp -d) && cd "$folder" || exit
trap 'rm -r "$folder"' EXIT

# A free square or cube, with the nodes and the element given, coasts until t = 1.
run() {
    cat > coast.inp <<END
*NODE, NSET=ALL
$(awk -v count=$2 'BEGIN { for (n = 0; n < count; n++) print n + 1 "," n % 2 "," int(n / 2) % 2 "," int(n / 4) }')
*ELEMENT, TYPE=$1, ELSET=BODY
1, $3
*MATERIAL, NAME=M
*ELASTIC
1, 0.3
*DENSITY
1
*SOLID SECTION, ELSET=BODY, MATERIAL=M
*INITIAL CONDITIONS, TYPE=DISPLACEMENT
ALL, 1, 0.25
*INITIAL CONDITIONS, TYPE=VELOCITY
ALL, 1, 0.5
*STEP
*DYNAMIC, DIRECT
0.1, 1
*NODE PRINT, NSET=ALL
U
*END STEP
END
    ccx coast > coast.log
    awk -v kind=$1 '$1 == 1 { u = $2 } END { printf "%s: from 0.25 at a speed of 0.5, it reaches %.2f\n", kind, u }' coast.dat
}
run C3D8 8 "1, 2, 4, 3, 5, 6, 8, 7"
run CPS4 4 "1, 2, 4, 3"
run CPE4 4 "1, 2, 4, 3"
