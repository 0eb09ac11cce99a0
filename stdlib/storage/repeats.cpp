// Rows and values that a resumed script will record a second time.
