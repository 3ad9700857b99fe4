# CalculiX: U1 is too stiff where shear matters.
folder=$(mktemp -d) && cd "$folder" || exit
trap 'rm -r "$folder"' EXIT

run() {
    cat > beam.inp <<END
*NODE, NSET=ALL
1, 0, 0, 0
2, 6, 0, 0
*USER ELEMENT, TYPE=U1, NODES=2, INTEGRATION POINTS=2, MAXDOF=6
*ELEMENT, TYPE=U1, ELSET=BEAM
1, 1, 2
*MATERIAL, NAME=M
*ELASTIC
1, 0
*BEAM SECTION, ELSET=BEAM, MATERIAL=M, SECTION=GENERAL
1, 1, 0, 1, 1
0, 1, 0
*STEP
*STATIC
*BOUNDARY
1, 1, 6
1, 2, 2, $1
*CLOAD
2, 2, $2
*NODE PRINT, NSET=ALL
U
*END STEP
END
    ccx beam > beam.log
    awk -v exact="$3" '$1 == 2 { printf "the tip moves by %.1f, not %s\n", $3, exact }' beam.dat
}
run 0 1 "L^3/3EI + L/GAs = 84"
run 1 0 1
