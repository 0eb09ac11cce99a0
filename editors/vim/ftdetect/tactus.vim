autocmd BufRead,BufNewFile *.seq set filetype=tactusseq commentstring=#\ %s
autocmd BufRead,BufNewFile *.sml,*.smi,*.fsm set filetype=tactussml commentstring=!\ %s
