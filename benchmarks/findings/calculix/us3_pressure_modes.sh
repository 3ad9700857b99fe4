# CalculiX: pressure on US3 acts along global z, and low modes are skipped.
folder=$(mktemp -d) && cd "$folder" || exit
trap 'rm -r "$folder"' EXIT

run() {
    cat > shell.inp <<END
*NODE, NSET=ALL
1, 0, 0, 0
2, 1, 0, 0
3, 0, 0, 1
*USER ELEMENT, TYPE=US3, NODES=3, INTEGRATION POINTS=3, MAXDOF=6
*ELEMENT, TYPE=US3, ELSET=WALL
1, 1, 2, 3
*MATERIAL, NAME=M
*ELASTIC
$1, 0
*DENSITY
1
*USER SECTION, ELSET=WALL, MATERIAL=M, CONSTANTS=1
0.1
*BOUNDARY
1, 1, 6
2, 1, 6
*STEP
$2
*END STEP
END
    ccx shell > shell.log
}
run 1 "$(printf '*STATIC\n*DLOAD\nWALL, P1, 1\n*NODE PRINT, NSET=ALL\nU')"
awk '$1 == 3 { printf "pressure: the wall moves by %.1f along its normal y, and by %.1f along z\n", $3, $4 }' shell.dat
for E in 1e6 1; do
    run $E "$(printf '*FREQUENCY\n1')"
    awk -v E=$E '$1 == 1 { printf "E = %s: the lowest eigenvalue is %.2g E\n", E, $2 / E; exit }' shell.dat
done
