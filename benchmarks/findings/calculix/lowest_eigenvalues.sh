# CalculiX: the eigenvalues are those nearest to 1.
folder=$(mktemp -d) && cd "$folder" || exit
trap 'rm -r "$folder"' EXIT

for young in 1000 1; do
cat > bar.inp <<END
*NODE, NSET=ALL
$(awk 'BEGIN { for (n = 0; n < 36; n++) print n + 1 "," n % 2 "," int(n / 2) % 2 "," int(n / 4) }')
*ELEMENT, TYPE=C3D8, ELSET=BAR
$(awk 'BEGIN { OFS = ","; for (n = 1; n < 32; n += 4) print n, n, n+1, n+3, n+2, n+4, n+5, n+7, n+6 }')
*MATERIAL, NAME=M
*ELASTIC
$young, 0.3
*DENSITY
0.1
*SOLID SECTION, ELSET=BAR, MATERIAL=M
*BOUNDARY
$(for node in 1 2 3 4; do echo "$node, 1, 3"; done)
*STEP
*FREQUENCY
3
*END STEP
END
ccx bar > bar.log
awk -v young=$young '$1 == 1 { printf "E = %s: the first eigenvalue is %.3g\n", young, $2; exit }' bar.dat
done
