"""The methods of what is on screen: a paragraph for a paper, and a script that makes the results again."""
