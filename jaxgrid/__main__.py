from jaxgrid.cli.process import run

run()
