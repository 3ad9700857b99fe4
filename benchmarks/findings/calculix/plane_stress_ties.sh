# CalculiX: a tie between plane-stress elements leaves out their thickness.
folder=$(mktemp -d) && cd "$folder" || exit
trap 'rm -r "$folder"' EXIT

# Two squares are held at their far ends, and one corner is heated. Their common side has the
# nodes 2 and 5, or those in the left square and their copies 7 and 8 in the right one.
run() {
    cat > strip.inp <<END
*NODE, NSET=ALL
1, 0, 0
2, 1, 0
3, 2, 0
4, 0, 1
5, 1, 1
6, 2, 1
7, 1, 0
8, 1, 1
*ELEMENT, TYPE=$1, ELSET=STRIP
1, 1, 2, 5, 4
2, $2, 3, 6, $3
*MATERIAL, NAME=M
*ELASTIC
1, 0.3
*EXPANSION
1
*SOLID SECTION, ELSET=STRIP, MATERIAL=M
0.01
$4
*INITIAL CONDITIONS, TYPE=TEMPERATURE
ALL, 0
*BOUNDARY
$(for node in 1 3 4 6; do echo "$node, 1, 2"; done)
*STEP
*STATIC
*TEMPERATURE
1, 1
*NODE PRINT, NSET=ALL
U
*END STEP
END
    ccx strip > strip.log
    awk '$1 == 2 { printf "%.4f", $2 }' strip.dat
}
ties=$(for u in 1 2; do printf '*EQUATION\n2\n%d, %d, 1, %d, %d, -1\n' 7 $u 2 $u 8 $u 5 $u; done)
for kind in CPE4 CPS4; do
    echo "$kind: the middle moves by $(run $kind 2 5 '**') in one piece, and by $(run $kind 7 8 "$ties") when cut and tied"
done
