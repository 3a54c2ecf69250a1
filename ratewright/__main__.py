from ratewright.cli.main import main

main()
