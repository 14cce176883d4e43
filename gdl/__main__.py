from gdl.cli import main

main()
