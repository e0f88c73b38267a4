from simulario.cli import main

main()
