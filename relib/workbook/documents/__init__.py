"""What the book and the slides are made with: pandoc's tree of a notebook, Typst, and PowerPoint."""
