namespace Router;

internal static class FileErrors
{
    /// <summary>Runs a file operation, and puts a failure into the user's terms.</summary>
    /// <exception cref="RouterException">It failed.</exception>
    public static T Explain<T>(string verb, string path, Func<T> operation)
    {
        try
        {
            return operation();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var cause = error switch
            {
                _ when Directory.Exists(path) => "it is a folder. Name a file.",
                FileNotFoundException => "there is no such file.",
                DirectoryNotFoundException => "its folder does not exist.",
                UnauthorizedAccessException => "permission is denied.",
                _ => error.Message,
            };
            throw new RouterException($"Cannot {verb} '{path}': {cause}", error);
        }
    }
}
