namespace Reservations;

/// <summary>The data file cannot be used. The message names it and the cause, and is fit to show to the user.</summary>
internal sealed class HallFileException(string message, Exception? cause = null) : Exception(message, cause);
