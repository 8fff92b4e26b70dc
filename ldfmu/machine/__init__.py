"""What any machine is made with: its declaration, controls and rules of sizing."""
