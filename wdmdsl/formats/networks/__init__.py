"""A reader for each format of another tool. XML, GML and JSON become trees first."""
