// What the data folder holds once everything that was handed to the store has been written.
