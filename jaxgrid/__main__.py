from jaxgrid.cli import main

main()
