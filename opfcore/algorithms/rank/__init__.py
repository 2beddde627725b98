"""Where on the network a relaxation departs from rank one."""
