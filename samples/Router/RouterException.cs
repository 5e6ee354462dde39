namespace Router;

/// <summary>A fault in what the user gave us. The message is all that they need to see.</summary>
internal sealed class RouterException(string message, Exception? cause = null) : Exception(message, cause);
